// What all pass/fail plans do: fire a stage, count the failures, and look them up.
#include "planners/counting_rule.hpp"

#include <fmt/format.h>

namespace guardsim {
namespace {

struct CountingRule {
    Stages stages;
    std::optional<double> level;
    std::string description;

    struct State {
        std::size_t stages_fired = 0;
    };

    Request step(State& state, const Counts& counts) const {
        const int failures = counts.failures;
        if (state.stages_fired > 0) {
            const Stage& fired = stages[state.stages_fired - 1];
            if (failures <= fired.accept) return End{.verdict = Verdict::accept};
            if (failures >= fired.reject) return End{.verdict = Verdict::reject};
        }
        // Stages that cannot give a verdict, whatever happens in them, are fired as one volley.
        int shots = 0;
        for (;;) {
            const Stage& next = stages[state.stages_fired++];
            shots += next.shots;
            if (failures <= next.accept || failures + shots >= next.reject) break;
        }
        return Shoot{counts.briefing.level.value_or(level.value_or(no_value)), shots};
    }

    std::string describe(const LevelUnit& unit) const {
        return fmt::format("Fires at {}: {}",
                           level ? unit.text(*level) : fmt::format("the required {}", unit.noun()),
                           description);
    }
};

}  // namespace

std::shared_ptr<const Procedure> counting_procedure(Stages stages, std::optional<double> level,
                                                    std::string rule, bool is_proof_test) {
    Traits traits{total_shots(stages), PassFailTraits{stages, level, is_proof_test}};
    return make_procedure(CountingRule{std::move(stages), level, std::move(rule)}, std::move(traits));
}

}  // namespace guardsim
