// Wald's sequential probability ratio test on failures at one energy.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "planners/counting_rule.hpp"
#include "planners/pass_fail.hpp"

namespace guardsim {
namespace {

/// An upper bound, by Chernoff's inequality, of the chance that a test of either guard reaches the cap.
double chance_of_cap(const RiskPoints& risks, int max_shots) {
    const double affinity = std::sqrt(risks.good * risks.bad) + std::sqrt((1 - risks.good) * (1 - risks.bad));
    return std::pow(affinity, max_shots - 1) / std::sqrt(std::min(risks.alpha, risks.beta));
}

void warn_of_true_risks(PlanKeys& keys, const RiskPoints& risks, const Stages& stages) {
    constexpr double well_above = 1.25;
    const auto max_shots = static_cast<int>(stages.size());
    if (chance_of_cap(risks, max_shots) < 0.01 * std::min(risks.alpha, risks.beta)) return;
    const double alpha = operating_point(stages, risks.good).rejected.probability;
    const double beta = operating_point(stages, risks.bad).accepted.probability;
    if (alpha <= well_above * risks.alpha && beta <= well_above * risks.beta) return;
    keys.warn("max_shots",
              fmt::format(
                  "with this cap the plan rejects a guard of {} in {:.3g}% of tests and accepts one of {} in "
                  "{:.3g}%, where alpha and beta say {} and {}; raise the cap, or let `guardsim design` "
                  "find a plan that keeps both risks",
                  percent(risks.good), 100 * alpha, percent(risks.bad), 100 * beta, percent(risks.alpha),
                  percent(risks.beta)));
}

}  // namespace

Stages sprt_stages(const RiskPoints& risks, int max_shots) {
    // After n shots with f failures, the log likelihood ratio of bad to good is f·rise − n·fall.
    const double fall = std::log1p(-risks.good) - std::log1p(-risks.bad);
    const double rise = std::log(risks.bad / risks.good) + fall;
    const double accept_bound = std::log(risks.beta / (1 - risks.alpha));
    const double reject_bound = std::log((1 - risks.beta) / risks.alpha);
    constexpr double tie = 1e-9;  // round inputs can land exactly on a bound, which counts as reaching it

    Stages stages;
    for (int n = 1; n <= max_shots; ++n) {
        const auto failures_at = [&](double ratio) {
            return std::clamp((ratio + n * fall) / rise, -1.0, n + 1.0);
        };
        const bool last = n == max_shots;
        const int accept = static_cast<int>(std::floor(failures_at(last ? 0 : accept_bound) + tie));
        const int reject = last ? 0 : static_cast<int>(std::ceil(failures_at(reject_bound) - tie));
        stages.push_back({1, accept, std::max(reject, accept + 1)});
    }
    return stages;
}

std::shared_ptr<const Procedure> sprt(PlanKeys& keys) {
    const RiskPoints risks{keys.probability("good"), keys.probability("bad"), keys.probability("alpha"),
                           keys.probability("beta")};
    if (risks.good >= risks.bad)
        keys.refuse("good", fmt::format("must be below bad, which is {:g}", risks.bad));
    if (risks.alpha + risks.beta >= 1) keys.refuse("alpha", "alpha + beta must be below 1");
    const int max_shots = keys.count("max_shots");
    Stages stages = sprt_stages(risks, max_shots);
    warn_of_true_risks(keys, risks, stages);
    return counting_procedure(std::move(stages), keys.level_or_required(),
                              fmt::format("one shot at a time, at most {}, until Wald's test tells a failure "
                                          "probability of {} from one of {}, with nominal risks of {} and {}",
                                          max_shots, percent(risks.good), percent(risks.bad),
                                          percent(risks.alpha), percent(risks.beta)));
}

}  // namespace guardsim
