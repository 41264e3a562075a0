// What all pass/fail plans do: fire a stage, count the failures, and look them up.
#include "planners/counting_rule.hpp"

#include <fmt/format.h>

namespace guardsim {
namespace {

struct CountingRule {
    Stages stages;
    double energy;
    std::string description;

    struct State {
        std::size_t stages_fired = 0;
    };

    Step step(State& state, const Progress& progress) const {
        const int failures = progress.log.failures();
        if (state.stages_fired > 0) {
            const Stage& fired = stages[state.stages_fired - 1];
            if (failures <= fired.accept) return Step::decide(Verdict::accept);
            if (failures >= fired.reject) return Step::decide(Verdict::reject);
        }
        // Stages that cannot give a verdict, whatever happens in them, are fired as one volley.
        int shots = 0;
        for (;;) {
            const Stage& next = stages[state.stages_fired++];
            shots += next.shots;
            if (failures <= next.accept || failures + shots >= next.reject) break;
        }
        return Step::shoot(progress.energy_or(energy), shots);
    }

    std::string describe() const {
        return fmt::format("Fires at {}: {}", std::isnan(energy) ? "the required energy" : joules(energy),
                           description);
    }
};

}  // namespace

std::shared_ptr<const Procedure> counting_procedure(PlanKeys& keys, Stages stages, std::string rule) {
    const double energy = keys.has("energy") ? keys.level("energy") : keys.requirement().energy;
    Traits traits{.max_shots = total_shots(stages), .stages = stages, .energy = energy};
    return make_procedure(CountingRule{std::move(stages), energy, std::move(rule)}, std::move(traits));
}

}  // namespace guardsim
