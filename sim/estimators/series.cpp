#include "sim/estimators/series.hpp"

#include <boost/math/special_functions/gamma.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

#include "sim/estimators/likelihood.hpp"

namespace guardsim {
namespace {

/// η = intercept + slope·(x − origin), with an intercept and an origin for each series.
struct Parallel {
    std::vector<Line> lines;  // of the series with both outcomes; none if the best slope is 0 or infinite
    double log_likelihood = 0;
};

/// The likelihood is concave, so Newton's method with step halving finds its one peak. Each intercept is
/// eliminated from the equations, which leaves one for the slope.
Parallel climb_parallel(const std::vector<Likelihood>& series, std::vector<Line> lines) {
    constexpr int most_steps = 200;
    constexpr double settled_gain = 1e-10;
    const auto evaluate = [&](const std::vector<Line>& at, std::vector<Slopes>& slopes) {
        double value = 0;
        for (std::size_t s = 0; s < series.size(); ++s)
            value += (slopes[s] = series[s].at(at[s].intercept, at[s].slope)).value;
        return value;
    };
    std::vector<Slopes> here(series.size());
    std::vector<Slopes> there(series.size());
    double value = evaluate(lines, here);
    for (int step = 0; step < most_steps; ++step) {
        double score = 0;
        double curvature = 0;
        double gain = 0;  // twice what the step promises
        for (Slopes& s : here) {
            s.curvature.aa += 1e-14;  // a series with no overlap has none left at a steep slope
            score += s.by_slope - s.curvature.ab * s.by_intercept / s.curvature.aa;
            curvature += s.curvature.bb - s.curvature.ab * s.curvature.ab / s.curvature.aa;
            gain += s.by_intercept * s.by_intercept / s.curvature.aa;
        }
        const double steeper = score / curvature;
        gain += score * steeper;
        const bool settled = gain < settled_gain * (1 + std::abs(value));
        for (double share = 1;; share /= 2) {
            if (share < 1e-15) return {{}, no_value};
            std::vector<Line> next = lines;
            for (std::size_t s = 0; s < series.size(); ++s) {
                next[s].slope += share * steeper;
                next[s].intercept +=
                    share * (here[s].by_intercept - here[s].curvature.ab * steeper) / here[s].curvature.aa;
            }
            const double reached = evaluate(next, there);
            if (settled) return {next, reached};
            if (!(reached >= value)) continue;
            lines = std::move(next);
            value = reached;
            here.swap(there);
            break;
        }
    }
    return {{}, no_value};
}

Parallel fit_parallel(Link link, std::span<const ShotSeries> all) {
    std::vector<Likelihood> series;
    std::vector<Line> flat;
    bool overlaps = false;
    double rise = 0;
    double noise = 0;
    double flat_value = 0;
    for (const ShotSeries& groups : all) {
        const ShotSummary summary(groups);
        if (!summary.has_both_outcomes()) continue;  // a curve far enough away fits it perfectly
        const double shots = summary.passes() + summary.failures();
        flat.push_back({summary.midpoint(), link_quantile(link, summary.failures() / shots), 0});
        series.emplace_back(link, false, groups, flat.back().origin);
        const Slopes start = series.back().at(flat.back().intercept, 0);
        overlaps |= summary.overlaps();
        rise += start.by_slope;
        noise += 1e-12 * shots * summary.range();
        flat_value += start.value;
    }
    if (!overlaps) {  // steps fit all but the levels at which both outcomes occur
        double value = 0;
        for (const ShotSeries& groups : all) {
            for (const ShotGroup& group : Sample::of(groups).sorted())
                value += flat_log_likelihood(group.passes(), group.failures);
        }
        return {{}, value};
    }
    return rise > noise ? climb_parallel(series, flat) : Parallel{{}, flat_value};
}

/// The shift, on one side of the best, at which the profile likelihood has fallen to `target`.
double shift_limit(Link link, std::span<const ShotSeries> series, std::size_t reference, std::size_t other,
                   double best, double step, double target) {
    constexpr int most_doublings = 24;
    // A series that is a known shift from the reference is one series with it.
    const auto excess = [&](double shift) {
        std::vector<ShotSeries> tied(series.begin(), series.end());
        for (const ShotGroup& group : std::exchange(tied[other], {}))
            tied[reference].push_back({group.level - shift, group.shots, group.failures});
        return common_sd_log_likelihood(link, tied) - target;
    };
    double inside = best;
    for (int doubling = 0; doubling < most_doublings; ++doubling, step *= 2) {
        const double found = excess(best + step);
        if (std::isnan(found)) return no_value;
        if (found < 0) return find_root(excess, std::min(inside, best + step), std::max(inside, best + step));
        inside = best + step;
    }
    return std::copysign(infinity, step);
}

}  // namespace

RatioTest ratio_test(double gain, std::size_t degrees) {
    if (!std::isfinite(gain) || degrees == 0) return {};
    gain = std::max(gain, 0.0);
    return {2 * gain, degrees, boost::math::gamma_q(static_cast<double>(degrees) / 2, gain)};
}

double common_sd_log_likelihood(Link link, std::span<const ShotSeries> series) {
    return fit_parallel(link, series).log_likelihood;
}

SeriesComparison compare_series(const Family& family, std::span<const ShotSeries> series, double confidence) {
    SeriesComparison result;
    result.shifts.resize(series.size());
    std::vector<ShotSeries> scaled;
    std::vector<std::size_t> mixed;
    ShotSeries pooled;
    double separate = 0;
    bool own_curves = true;
    for (const ShotSeries& groups : series) {
        if (family.logarithmic && ShotSummary(groups).lowest_failure() <= 0) {
            result.missing = "a failure at a level of zero or less has no logarithm";
            return result;
        }
        scaled.push_back(on_scale(groups, family.logarithmic));
        pooled.insert(pooled.end(), scaled.back().begin(), scaled.back().end());
        if (ShotSummary(scaled.back()).has_both_outcomes()) mixed.push_back(scaled.size() - 1);
        const Parallel own = fit_parallel(family.link, {&scaled.back(), 1});
        separate += own.log_likelihood;
        own_curves &= !own.lines.empty();
    }
    const Parallel common = fit_parallel(family.link, scaled);
    const double one_curve = common_sd_log_likelihood(family.link, {&pooled, 1});
    result.shift_test = ratio_test(common.log_likelihood - one_curve, series.size() - 1);
    if (own_curves) result.sd_test = ratio_test(separate - common.log_likelihood, series.size() - 1);
    if (common.lines.empty()) {
        result.missing =
            std::isnan(common.log_likelihood)
                ? "the search for the common curve did not converge"
                : "within the series the outcomes do not overlap, or failures do not rise with the level";
        return result;
    }
    result.reference = mixed[0];
    const Curve reference = common.lines[0].curve(family);
    if (!family.logarithmic) result.common_sd = reference.sd();
    const double target = common.log_likelihood - std::pow(normal_quantile(confidence), 2) / 2;
    const auto shown = [&](double shift) { return family.logarithmic ? std::exp(shift) : shift; };
    for (std::size_t m = 1; m < mixed.size(); ++m) {
        const double shift = common.lines[m].curve(family).location - reference.location;
        const auto limit = [&](double step) {
            return shown(shift_limit(family.link, scaled, mixed[0], mixed[m], shift, step, target));
        };
        result.shifts[mixed[m]] = {shown(shift), {limit(-reference.scale), limit(reference.scale)}};
    }
    return result;
}

}  // namespace guardsim
