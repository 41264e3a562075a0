// What all pass/fail plans do: fire a stage, count the failures, and look them up.
#include "planners/counting_rule.hpp"

#include <fmt/format.h>

#include <array>

namespace guardsim {
namespace {

// Made once: building an End for each test and copying it took a third of a proof test's time.
constexpr std::array<Request, 2> endings{End{.verdict = Verdict::reject}, End{.verdict = Verdict::accept}};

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
            const bool accepts = failures <= fired.accept;
            const bool rejects = failures >= fired.reject;
            // Not ||: a branch on the verdict would often be mispredicted.
            if (accepts != rejects) return endings[static_cast<std::size_t>(accepts)];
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
