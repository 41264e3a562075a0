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
    return [plan, &truths = problem.truths](std::size_t index, double failure_probability) {
        const auto& [name, guard, rig, requirement] = truths[index];
        return Experiment{plan,
                          std::make_shared<const Guard>(moved_guard(guard, failure_probability, requirement)),
                          rig, requirement};
    };
}

}  // namespace guardsim
