// The bisection method, as Uhlmann et al. (2023) describe today's practice.
#include <fmt/format.h>

#include "planners/plan_keys.hpp"

namespace guardsim {
namespace {

struct Bisection {
    Bracket bracket;
    int shots;  // in each series
    int series;

    struct State {
        Bracket open;
        int shots_left;  // in this series
    };

    Request step(State& state, const Progress& progress) const {
        if (!progress.log.empty()) {
            const Shot last = progress.log.last();
            (last.failed ? state.open.high : state.open.low) = last.level;
        }
        if (progress.log.size() == shots * series) return End{.next_level = state.open.middle()};
        if (state.shots_left == 0) state = {bracket.moved(progress.briefing.shift), shots};
        --state.shots_left;
        return Shoot{state.open.middle()};
    }

    std::string describe(const LevelUnit& unit) const {
        return fmt::format("Halves the range from {} to {} with each of {}{}", unit.text(bracket.low),
                           unit.text(bracket.high), counted(shots, "shot"),
                           series > 1 ? fmt::format(", {} times over, and pools the shots", series) : "");
    }
};

}  // namespace

std::shared_ptr<const Procedure> bisection(PlanKeys& keys) {
    const Bisection rule{Bracket::from(keys), keys.count("shots"),
                         keys.has("series") ? keys.count("series") : 1};
    // Further halvings of a narrow range teach nothing, so a pooled test grows by its series.
    return make_procedure(
        rule, {.max_shots = keys.capped("series", rule.shots * rule.series),
               .family = EstimatingTraits{.centre = rule.bracket.middle(), .is_silent_at_cap = true},
               .growth = {.key = rule.series > 1 ? "series" : "shots"}});
}

}  // namespace guardsim
