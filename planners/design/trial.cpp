#include "planners/design/trial.hpp"

#include <algorithm>
#include <cmath>

#include "planners/search/digits.hpp"
#include "sim/study/parallel.hpp"

namespace guardsim {
namespace {

using Threshold = Candidate::Threshold;

/// The roundest number in the middle half of (low, high].
double round_between(double low, double high) {
    const double middle = (low + high) / 2;
    for (int decimals = 0; decimals < 12; ++decimals) {
        const double scale = std::pow(10.0, decimals);
        const double rounded = std::round(middle * scale) / scale;
        if (std::abs(rounded - middle) <= (high - low) / 4) return rounded + 0.0;
    }
    return middle;
}

/// The thresholds above `low` stop bad guards, and those up to `high` pass good ones.
struct Window {
    double low = -infinity;
    double high = infinity;

    Window within(const std::optional<TunedKey>& allowed) const {
        return allowed ? Window{std::max(low, std::nextafter(allowed->low, -infinity)),
                                std::min(high, allowed->high)}
                       : *this;
    }
    bool is_open() const { return low < high; }
    /// A round one; for a closed window, the best compromise.
    double threshold() const {
        if (std::isinf(low) && std::isinf(high)) return 0;
        if (std::isinf(low))
            return is_open() && high >= 0 ? 0
                                          : round_between(high - std::max(1.0, std::abs(high) / 10), high);
        if (std::isinf(high))
            return is_open() && low < 0 ? 0 : round_between(low, low + std::max(1.0, std::abs(low) / 10));
        return is_open() ? round_between(low, high) : with_digits((low + high) / 2, 3);
    }
};

double bounded(double threshold, const Candidate& candidate) {
    return candidate.thresholds ? std::clamp(threshold, candidate.thresholds->low, candidate.thresholds->high)
                                : threshold;
}

/// How many standard deviations a risk lies from an even chance.
double depth(double risk) { return -normal_quantile(std::clamp(risk, 1e-300, 1 - 1e-9)); }

/// The depths of both risks grow as the root of the effort.
double shortfall(const Trial& trial, const RiskPoints& aim) {
    const double wanted = depth(aim.alpha) + depth(aim.beta);
    const double reached = depth(trial.alpha) + depth(trial.beta);
    if (wanted <= 0) return no_value;
    return std::pow(wanted / std::max(reached, wanted / 100), 2);
}

/// The same where no threshold can trade one risk for the other.
double shortfall_of_worse_risk(const Trial& trial, const RiskPoints& aim) {
    const auto alone = [](double risk, double aimed) {
        return shortfall({.choice = {}, .alpha = risk, .beta = risk}, {.alpha = aimed, .beta = aimed});
    };
    return std::fmax(alone(trial.alpha, aim.alpha), alone(trial.beta, aim.beta));
}

/// The risks that a search aims at: two standard errors of the confirmation below the limits, and one more of
/// the difference between the two, so that most plans are confirmed at once.
RiskPoints aimed_risks(RiskPoints risks, std::int64_t confirming) {
    for (double* risk : {&risks.alpha, &risks.beta})
        *risk -= (2 + 1.5) * Risk{.replications = confirming}.error_at(*risk);
    return risks;
}

double ir_of(const DesignProblem& problem, const ExperimentAt& plan, double failure_probability) {
    return plan(0, failure_probability)
        .plan_guard()
        ->quantile(problem.truths.front().requirement.ir_probability);
}

/// The tests of both guards under every truth, at one size.
class Tests {
public:
    Tests(const DesignProblem& problem, const ExperimentAt& plan, double bad, std::int64_t replications)
        : count_(static_cast<double>(replications)),
          good_(samples(problem, plan, problem.risks.good, {problem.seed, replications})),
          bad_(samples(problem, plan, bad, {problem.seed, replications})) {}

    Window window(const RiskPoints& aim) {
        const auto ranked = [](TestSample& sample, std::ptrdiff_t rank) {
            std::ranges::nth_element(sample.surplus, sample.surplus.begin() + rank);
            return sample.surplus[rank];
        };
        const auto errors = [&](double risk) {
            return static_cast<std::ptrdiff_t>(std::max(risk * count_, 0.0));
        };
        Window window;
        for (TestSample& sample : good_)
            window.high = std::min(window.high, ranked(sample, errors(aim.alpha)));
        for (TestSample& sample : bad_)
            window.low =
                std::max(window.low, ranked(sample, std::ssize(sample.surplus) - 1 - errors(aim.beta)));
        // Estimates that differ by rounding alone must not be told apart.
        if (std::isfinite(window.low)) window.low += 1e-9 * std::abs(window.low);
        return window;
    }

    /// Fills in the risks at the trial's threshold, and its cost.
    void score(Trial& trial, const RiskPoints& aim) const {
        const auto passed = [&](const TestSample& sample) {
            return static_cast<double>(std::ranges::count_if(
                sample.surplus, [&](double surplus) { return surplus >= trial.choice.threshold; }));
        };
        double rejected = 0;
        double accepted = 0;
        for (const TestSample& sample : good_) rejected = std::max(rejected, count_ - passed(sample));
        for (const TestSample& sample : bad_) accepted = std::max(accepted, passed(sample));
        trial.alpha = std::max(rejected, 0.5) / count_;
        trial.beta = std::max(accepted, 0.5) / count_;
        trial.attempt = {rejected <= aim.alpha * count_ && accepted <= aim.beta * count_,
                         shortfall(trial, aim)};
        const auto panels = [](const std::vector<TestSample>& side) {
            return std::ranges::max_element(side, {}, &TestSample::panels)->panels;
        };
        trial.cost = static_cast<double>(panels(good_) + panels(bad_)) / count_;
    }

private:
    double count_;
    std::vector<TestSample> good_;
    std::vector<TestSample> bad_;
};

}  // namespace

double central_margin(const DesignProblem& problem, const ExperimentAt& plan, double bad) {
    return with_digits((ir_of(problem, plan, problem.risks.good) + ir_of(problem, plan, bad)) / 2 -
                           problem.truths.front().requirement.level,
                       3);
}

bool has_exact_trials(const DesignProblem& problem, const Candidate& candidate, const Choice& choice,
                      double bad) {
    if (candidate.threshold != Threshold::k) return false;
    const ExperimentAt plan = candidate.experiment(choice);
    for (std::size_t truth = 0; truth < problem.truths.size(); ++truth) {
        if (!exact_performance(problem, plan(truth, problem.risks.good)) ||
            !exact_performance(problem, plan(truth, bad)))
            return false;
    }
    return true;
}

Trial exact_trial(const DesignProblem& problem, const Candidate& candidate, Choice choice, double bad) {
    // Sought as sinh u, since k is near 2 for most plans and may be in the hundreds for two shots.
    const auto k_where = [&](std::size_t truth, double failure_probability, double Performance::*risk,
                             double limit) {
        constexpr double reach = 7.6;
        return std::sinh(find_root(
            [&](double u) {
                const double k = std::abs(u) < 1e-9 ? 0 : std::sinh(u);
                const Performance extreme{k < 0 ? 1.0 : 0.0, k < 0 ? 0.0 : 1.0};
                const Experiment experiment =
                    candidate.experiment({choice.size, k, choice.tuned})(truth, failure_probability);
                return depth(exact_performance(problem, experiment).value_or(extreme).*risk) - depth(limit);
            },
            -reach, reach));
    };
    std::vector<double> highs(problem.truths.size());
    std::vector<double> lows(highs.size());
    for_each_in_parallel(2 * highs.size(), problem.stop, [&](std::size_t index) {
        const std::size_t truth = index / 2;
        if (index % 2 == 0)
            highs[truth] =
                k_where(truth, problem.risks.good, &Performance::not_accepted, problem.risks.alpha);
        if (index % 2 == 1) lows[truth] = k_where(truth, bad, &Performance::accepted, problem.risks.beta);
    });
    const Window window =
        Window{std::ranges::max(lows), std::ranges::min(highs)}.within(candidate.thresholds);
    choice.threshold = bounded(window.threshold(), candidate);
    const Assessment figures = assess(problem, candidate.experiment(choice), bad, {problem.seed, 1000});
    Trial trial{std::move(choice), bad, {}, figures.alpha().value, figures.beta().value, figures.cost()};
    trial.attempt = {figures.is_exact() && figures.meets(problem.risks), shortfall(trial, problem.risks)};
    return trial;
}

Trial simulated_trial(const DesignProblem& problem, const Candidate& candidate, Choice choice, double bad,
                      double share) {
    constexpr int most_margins = 4;
    choice.threshold = bounded(choice.threshold, candidate);
    const ExperimentAt first = candidate.experiment(choice);
    const std::int64_t confirming = confirming_replications(problem, first);
    const RiskPoints aim = aimed_risks(problem.risks, confirming);
    const auto replications = static_cast<std::int64_t>(
        std::max(share * static_cast<double>(confirming), 10 / std::min(aim.alpha, aim.beta)));

    Trial trial{std::move(choice), bad};
    for (int margins = 1;; ++margins) {
        Tests tests(problem, candidate.experiment(trial.choice), bad, replications);
        if (candidate.threshold == Threshold::margin || candidate.threshold == Threshold::k)
            trial.choice.threshold =
                bounded(tests.window(aim).within(candidate.thresholds).threshold(), candidate);
        tests.score(trial, aim);
        if (candidate.threshold == Threshold::none)
            trial.attempt.shortfall = shortfall_of_worse_risk(trial, aim);
        if (candidate.threshold != Threshold::steering_margin || trial.attempt.meets) return trial;

        // A higher margin takes from the depth of alpha what it adds to that of beta.
        const double distance = ir_of(problem, first, problem.risks.good) - ir_of(problem, first, bad);
        const double imbalance = depth(trial.alpha) - depth(aim.alpha) - depth(trial.beta) + depth(aim.beta);
        const double moved = trial.choice.threshold +
                             distance * imbalance / 2 / std::max(depth(trial.alpha) + depth(trial.beta), 2.0);
        trial.choice.threshold =
            bounded(round_between(moved - distance / 200, moved + distance / 200), candidate);
        if (trial.attempt.shortfall > 1 || margins == most_margins) return trial;
    }
}

}  // namespace guardsim
