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

void add_whole_stage_plans(PassFailDesigns& designs, RiskTables& tables, const SinglePlan& single,
                           bool with_two_stage) {
    const auto plan_of = [&](const Stages& stages) {
        return designed_plan(trimmed_stages(stages), tables.risks);
    };
    if (single.shots <= designs.cap) {
        designs.single = plan_of(fixed_energy_stages(single.shots, single.allowed_failures, false));
        designs.curtailed = plan_of(fixed_energy_stages(single.shots, single.allowed_failures, true));
    }
    if (!with_two_stage) return;
    const TwoStageResult two_stage = cheapest_two_stage_plan(tables, single, designs.cap);
    if (two_stage.stages) designs.two_stage = plan_of(*two_stage.stages);
    designs.two_stage_exhaustive = two_stage.exhaustive;
}

void add_sprt(PassFailDesigns& designs, const RiskPoints& risks, int least_cap) {
    const auto [settings, exhaustive] = tune_sprt(risks, least_cap, designs.cap);
    designs.sprt_exhaustive = exhaustive;
    if (!settings) return;
    designs.sprt_settings = settings->nominal;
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

void check_risks(const RiskPoints& risks) {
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
}

int default_cap(int single_shots) { return std::min((3 * single_shots + 1) / 2, size_limit::shots); }

const std::optional<DesignedPlan>& PassFailDesigns::of(PassFailFamily family) const {
    return *std::array{&single, &curtailed, &two_stage, &sprt,
                       &near_optimal}[static_cast<std::size_t>(family)];
}

PassFailDesigns design_pass_fail(const RiskPoints& risks, std::optional<int> max_shots,
                                 PassFailFamily wanted) {
    PassFailDesigns designs;
    designs.risks = risks;
    RiskTables tables(risks);
    const std::optional<SinglePlan> single = smallest_single_plan(tables, size_limit::shots);
    if (!single) return designs;
    designs.cap = max_shots.value_or(default_cap(single->shots));
    designs.least_cap = single->least_cap;
    if (designs.cap < single->least_cap) return designs;

    const bool wants_all = wanted == PassFailFamily::near_optimal;
    add_whole_stage_plans(designs, tables, *single, wants_all || wanted == PassFailFamily::two_stage);
    if (wants_all || wanted == PassFailFamily::sprt) add_sprt(designs, risks, single->least_cap);
    if (wants_all) add_near_optimal(designs, risks);
    return designs;
}

}  // namespace guardsim
