#include "planners/design/row.hpp"

#include "planners/counting_rule.hpp"

namespace guardsim {

CountingPlan CountingPlan::of(const Single& single, std::optional<double> level) {
    return {fixed_energy_stages(single.shots, single.allowed_failures, single.stop_early), level, single};
}

ExperimentAt CountingPlan::experiment(const DesignProblem& problem) const {
    const double required = problem.truths.front().requirement.level;
    auto plan = std::make_shared<Plan>();
    plan->procedure = counting_procedure(stages, level || std::isnan(required) ? level : required, "");
    plan->shots_per_panel = problem.shots_per_panel;
    // An uncertain guard's curves all pass through one point at the required level, so there any will do.
    const bool ignores_curve = !level && problem.is_distribution_free();
    return [plan, ignores_curve, &truths = problem.truths](std::size_t index, double failure_probability) {
        const PossibleTruth& truth = truths[index];
        Guard guard = moved_guard(truth.guard, failure_probability, truth.requirement);
        if (ignores_curve) guard.uncertainty = nullptr;
        return Experiment{plan, std::make_shared<const Guard>(std::move(guard)), truth.rig,
                          truth.requirement};
    };
}

}  // namespace guardsim
