#include "planners/search/pass_fail_design.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string_view>

#include "planners/search/near_optimal.hpp"
#include "planners/search/sprt_tuning.hpp"
#include "planners/search/whole_stages.hpp"
#include "sim/input_error.hpp"
#include "sim/size_limits.hpp"

namespace guardsim {
namespace {

void check_probability(std::string_view option, double value) {
    if (value > 0 && value < 1) return;
    throw InputError(fmt::format("{} must be above 0 and below 1, not {}", option, value));
}

void check_request(const RiskPoints& risks, std::optional<int> max_shots) {
    check_probability("--good", risks.good);
    check_probability("--bad", risks.bad);
    check_probability("--alpha", risks.alpha);
    check_probability("--beta", risks.beta);
    constexpr double least_risk = 1e-250;  // its price and its smallest terms must fit in a double
    if (const double risk = std::min(risks.alpha, risks.beta); risk < least_risk) {
        throw InputError(fmt::format("--alpha and --beta must be at least {}, not {}", least_risk, risk));
    }
    if (risks.good >= risks.bad) {
        throw InputError(fmt::format("--good ({}) must be below --bad ({}): both are failure probabilities",
                                     risks.good, risks.bad));
    }
    if (max_shots && (*max_shots < 1 || *max_shots > size_limit::shots)) {
        throw InputError(
            fmt::format("--max-shots must be from 1 to {}, not {}", size_limit::shots, *max_shots));
    }
}

[[noreturn]] void refuse_cap(int cap, const SinglePlan& single) {
    throw InputError(fmt::format("no plan {} both risks in at most {} shot{}; --max-shots {} would do",
                                 cap < single.least_cap ? "can meet" : "was found that meets", cap,
                                 cap == 1 ? "" : "s", single.shots));
}

void add_whole_stage_plans(PassFailDesigns& designs, RiskTables& tables, const SinglePlan& single) {
    const auto plan_of = [&](const Stages& stages) {
        return designed_plan(trimmed_stages(stages), tables.risks);
    };
    designs.single_shots = single.shots;
    designs.single_allowed_failures = single.allowed_failures;
    if (single.shots <= designs.cap) {
        designs.single = plan_of(fixed_energy_stages(single.shots, single.allowed_failures, false));
        designs.curtailed = plan_of(fixed_energy_stages(single.shots, single.allowed_failures, true));
    }
    const TwoStageResult two_stage = cheapest_two_stage_plan(tables, single, designs.cap);
    if (two_stage.stages) designs.two_stage = plan_of(*two_stage.stages);
    designs.two_stage_exhaustive = two_stage.exhaustive;
}

void add_sprt(PassFailDesigns& designs, const RiskPoints& risks, int least_cap) {
    const auto [settings, exhaustive] = tune_sprt(risks, least_cap, designs.cap);
    designs.sprt_exhaustive = exhaustive;
    if (!settings) return;
    designs.sprt_settings = settings->nominal;
    designs.sprt_max_shots = settings->max_shots;
    designs.sprt = designed_plan(sprt_stages(settings->nominal, settings->max_shots), risks);
}

void add_near_optimal(PassFailDesigns& designs, const RiskPoints& risks) {
    std::vector<DesignedPlan> rivals;
    for (const auto* plan : {&designs.sprt, &designs.curtailed, &designs.two_stage}) {
        if (*plan) rivals.push_back(**plan);
    }
    const DualBound dual = dual_bound(risks, designs.cap);
    designs.lower_bound = dual.cost;
    designs.near_optimal = near_optimal_plan(risks, designs.cap, dual, rivals);
}

}  // namespace

PassFailDesigns design_pass_fail(const RiskPoints& risks, std::optional<int> max_shots) {
    check_request(risks, max_shots);
    RiskTables tables(risks);
    const std::optional<SinglePlan> single = smallest_single_plan(tables, size_limit::shots);
    if (!single) {
        throw InputError(
            fmt::format("a single plan would need more than {} shots to tell {} from {}: move --good and "
                        "--bad apart, or allow larger risks",
                        size_limit::shots, risks.good, risks.bad));
    }
    PassFailDesigns designs;
    designs.cap = max_shots.value_or(std::min((3 * single->shots + 1) / 2, size_limit::shots));
    if (designs.cap < single->least_cap) refuse_cap(designs.cap, *single);

    add_whole_stage_plans(designs, tables, *single);
    add_sprt(designs, risks, single->least_cap);
    add_near_optimal(designs, risks);
    if (!designs.near_optimal) refuse_cap(designs.cap, *single);
    return designs;
}

}  // namespace guardsim
