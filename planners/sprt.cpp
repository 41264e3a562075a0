// Wald's sequential probability ratio test on failures at one energy.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "planners/counting_rule.hpp"
#include "planners/pass_fail.hpp"

namespace guardsim {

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
    return counting_procedure(keys, sprt_stages(risks, max_shots),
                              fmt::format("one shot at a time, at most {}, until Wald's test tells a failure "
                                          "probability of {} from one of {}, with nominal risks of {} and {}",
                                          max_shots, percent(risks.good), percent(risks.bad),
                                          percent(risks.alpha), percent(risks.beta)));
}

}  // namespace guardsim
