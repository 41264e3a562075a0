#include "sim/estimators/curve_check.hpp"

#include <algorithm>
#include <array>
#include <boost/random/binomial_distribution.hpp>
#include <cmath>
#include <cstdint>

#include "sim/estimators/likelihood.hpp"
#include "sim/estimators/posterior.hpp"
#include "sim/random.hpp"

namespace guardsim {
namespace {

constexpr int simulated_logs = 1999;
constexpr std::size_t logs_at_once = 64;

using Groups = std::vector<ShotGroup>;

/// By rising level. In a long log, levels within a tenth of the curve's scale are taken together.
Groups levels_of(const Sample& sample, const Curve& curve) {
    constexpr std::size_t most_unpooled = 200;
    Groups levels = sample.sorted();
    if (curve.logarithmic) std::erase_if(levels, [](const ShotGroup& group) { return group.level <= 0; });
    if (levels.size() <= most_unpooled) return levels;
    const auto position = [&](double level) {
        return (curve.logarithmic ? std::log(level) : level) / curve.scale;
    };
    Groups pools;
    double first = -infinity;
    for (const ShotGroup& group : levels) {
        if (position(group.level) > first + 0.1) {
            first = position(group.level);
            pools.push_back({group.level, 0, 0});
        }
        ShotGroup& pool = pools.back();
        pool.shots += group.shots;
        pool.failures += group.failures;
        pool.level += (group.level - pool.level) * group.shots / pool.shots;
    }
    return pools;
}

/// Where each class of levels ends. A few levels are each a class; more are cut into about ten.
std::vector<std::size_t> class_ends(const Groups& levels) {
    constexpr std::size_t most_alone = 12;
    const ShotSummary all(levels);
    const double least = levels.size() > most_alone ? std::max((all.passes() + all.failures()) / 10, 3.0) : 0;
    std::vector<std::size_t> ends;
    double shots = 0;
    for (std::size_t i = 0; i < levels.size(); ++i) {
        shots += levels[i].shots;
        if (shots < least && i + 1 < levels.size()) continue;
        ends.push_back(i + 1);
        shots = 0;
    }
    return ends;
}

double deviance(const Groups& levels, const std::vector<std::size_t>& ends, const Curve& curve) {
    const auto term = [](double seen, double expected) {
        return seen > 0 ? seen * std::log(seen / std::max(expected, 1e-300)) : 0;
    };
    double sum = 0;
    std::size_t i = 0;
    for (const std::size_t end : ends) {
        ShotGroup seen;
        double expected = 0;
        for (; i < end; ++i) {
            seen = {0, seen.shots + levels[i].shots, seen.failures + levels[i].failures};
            expected += levels[i].shots * curve.cdf(levels[i].level);
        }
        sum += 2 * (term(seen.failures, expected) + term(seen.passes(), seen.shots - expected));
    }
    return sum;
}

/// The level of the lowest failure (side 0), or of the highest pass.
std::size_t outermost(const Groups& levels, std::size_t side) {
    if (side == 0)
        return std::ranges::find_if(levels, [](const ShotGroup& g) { return g.failures > 0; }) -
               levels.begin();
    return levels.rend() -
           std::find_if(levels.rbegin(), levels.rend(), [](const ShotGroup& g) { return g.passes() > 0; }) -
           1;
}

/// The greatest log likelihood of any rising curve, a step or a flat line included.
double best_log_likelihood(const Sample& sample, const Estimate& fit) {
    if (fit.exists()) return log_likelihood(*fit.curve, sample.groups);
    if (sample.summary.has_both_outcomes() && sample.summary.overlaps())
        return flat_log_likelihood(sample.summary.passes(), sample.summary.failures());
    double sum = 0;
    for (const ShotGroup& group : sample.groups) sum += flat_log_likelihood(group.passes(), group.failures);
    return sum;
}

/// The deviance, and the gain from leaving out the lowest failure and the highest pass.
using Statistics = std::array<double, 3>;

/// For those of the logs that have a fit, as the one under test has.
std::vector<Statistics> statistics_of(const std::vector<Groups>& logs, const std::vector<std::size_t>& ends,
                                      const Estimator& estimator) {
    std::vector<Sample> samples;  // each log, and then without either level
    for (const Groups& log : logs) {
        const Sample whole = Sample::of(log);
        if (!whole.summary.has_both_outcomes()) continue;
        samples.push_back(whole);
        for (const std::size_t side : {0, 1}) {
            Groups rest = log;
            rest.erase(rest.begin() + static_cast<std::ptrdiff_t>(outermost(log, side)));
            samples.push_back(Sample::of(std::move(rest)));
        }
    }
    std::vector<Estimate> fits(samples.size());
    estimator.estimate_all(samples, {}, fits);

    std::vector<Statistics> all;
    for (std::size_t i = 0; i < samples.size(); i += 3) {
        if (!fits[i].exists()) continue;
        const Groups& log = samples[i].groups;
        const Curve& curve = *fits[i].curve;
        Statistics& statistics = all.emplace_back(Statistics{deviance(log, ends, curve)});
        const double whole = log_likelihood(curve, log);
        for (const std::size_t side : {0, 1}) {
            const ShotGroup& left_out = log[outermost(log, side)];
            if ((left_out.failures > left_out.shots * curve.cdf(left_out.level)) != (side == 0)) continue;
            statistics[1 + side] = best_log_likelihood(samples[i + 1 + side], fits[i + 1 + side]) +
                                   flat_log_likelihood(left_out.passes(), left_out.failures) - whole;
        }
    }
    return all;
}

/// Levels whose count lies so far in a binomial tail that all the levels together would seldom show one.
std::vector<std::size_t> unlikely_levels(const Groups& levels, const Curve& curve) {
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < levels.size(); ++i) {
        const double p = curve.cdf(levels[i].level);
        const auto shots = static_cast<int>(std::min(levels[i].shots, 2e9));
        const auto failures = static_cast<int>(std::min(levels[i].failures, 2e9));
        const double tail =
            std::min(pass_probability(shots, failures, p), pass_probability(shots, shots - failures, 1 - p));
        if (tail * static_cast<double>(levels.size()) < CurveCheck::significance) found.push_back(i);
    }
    return found;
}

}  // namespace

std::optional<CurveCheck> check_curve(const Family& family, const Sample& sample) {
    const Estimator& estimator = maximum_likelihood_estimator(family);
    const Estimate fit = estimator.estimate(sample, {});
    if (!fit.exists()) return std::nullopt;
    const Groups levels = levels_of(sample, *fit.curve);
    const std::vector<std::size_t> ends = class_ends(levels);
    const std::vector<Statistics> seen = statistics_of({levels}, ends, estimator);
    if (seen.empty() || levels.size() < 3) return std::nullopt;  // any curve goes through two points

    std::vector<boost::random::binomial_distribution<std::int64_t>> counts;
    counts.reserve(levels.size());
    for (const ShotGroup& group : levels)
        counts.emplace_back(std::llround(group.shots), fit.curve->cdf(group.level));
    pcg64 generator(hash_text("curve check"));
    std::array<int, 3> as_extreme{};
    int compared = 0;
    for (std::size_t left = simulated_logs; left > 0;) {
        std::vector<Groups> logs(std::min(left, logs_at_once), levels);
        left -= logs.size();
        for (Groups& log : logs) {
            for (std::size_t i = 0; i < log.size(); ++i)
                log[i].failures = static_cast<double>(counts[i](generator));
        }
        for (const Statistics& simulated : statistics_of(logs, ends, estimator)) {
            ++compared;
            for (std::size_t k = 0; k < as_extreme.size(); ++k)
                as_extreme[k] += simulated[k] >= seen.front()[k] - 1e-7 ? 1 : 0;
        }
    }
    const auto p_value = [&](int count) { return std::min(3.0 * (1 + count) / (1 + compared), 1.0); };
    const int fewest = std::ranges::min(as_extreme);
    CurveCheck check{
        p_value(fewest), fewest == 0, seen.front()[0], std::max(static_cast<int>(ends.size()) - 2, 0), {}};
    if (check.fits()) return check;

    // An outlying shot pulls the curve towards itself, and may then look likely enough under it.
    std::vector<std::size_t> named = unlikely_levels(levels, *fit.curve);
    for (const std::size_t side : {0, 1}) {
        if (p_value(as_extreme[1 + side]) < CurveCheck::significance)
            named.push_back(outermost(levels, side));
    }
    for (std::size_t i = 0; i < levels.size(); ++i) {
        if (std::ranges::count(named, i) > 0)
            check.unexplained.push_back({levels[i], levels[i].shots * fit.curve->cdf(levels[i].level)});
    }
    return check;
}

std::string_view sd_called_for(const Family& family, const Sample& sample, const Prior& prior) {
    constexpr double ruled_out = 4;  // in log likelihood; with many shots, a p of 0.005
    const Estimate fit = maximum_likelihood_estimator(family).estimate(sample, {});
    // Without a fit, the best curve is a flat line or a step.
    const double best_scale = fit.exists() ? fit.curve->scale : sample.summary.overlaps() ? infinity : 0;
    const Prior bounds = settled_prior(family, sample.groups, prior);
    for (const bool is_upper : {true, false}) {
        const std::optional<double> sd = is_upper ? bounds.sd_max : bounds.sd_min;
        const Posterior at_bound(family, sample.groups, {sd, sd}, 0.5);
        if (!at_bound.is_settled()) continue;
        const Curve curve = at_bound.central_curve();
        if ((best_scale > curve.scale) == is_upper &&
            best_log_likelihood(sample, fit) - log_likelihood(curve, sample.groups) > ruled_out)
            return is_upper ? "greater" : "smaller";
    }
    return {};
}

std::optional<RivalShapes> rival_shapes(const Sample& sample, double ir_probability) {
    constexpr double about_as_high = 2;  // in log likelihood, a ratio of 7
    EstimatorSettings settings;
    settings.ir_probability = ir_probability;
    struct Fitted {
        const Estimator* estimator;
        Estimate estimate;
        double value;
    };
    std::vector<Fitted> fits;
    for (const Family& family : families) {
        const Estimator& estimator = maximum_likelihood_estimator(family);
        if (const Estimate estimate = estimator.estimate(sample, settings); estimate.exists())
            fits.push_back({&estimator, estimate, log_likelihood(*estimate.curve, sample.groups)});
    }
    if (fits.empty()) return std::nullopt;
    const Estimate first = fits.front().estimate;
    const double best = std::ranges::max(fits, {}, &Fitted::value).value;
    std::erase_if(fits, [&](const Fitted& fit) { return fit.value < best - about_as_high; });
    const auto [lowest, highest] =
        std::ranges::minmax(fits, {}, [](const Fitted& fit) { return fit.estimate.ir; });
    return RivalShapes{
        {lowest.estimator, lowest.estimate.ir},
        {highest.estimator, highest.estimate.ir},
        highest.estimate.ir - lowest.estimate.ir > std::min(1.5 * first.sd, std::abs(first.ir50) / 4)};
}

}  // namespace guardsim
