// The same number of shots at each of several fixed levels.
#include <fmt/format.h>

#include <algorithm>

#include "planners/plan_keys.hpp"

namespace guardsim {
namespace {

struct Ladder {
    std::vector<double> levels;
    int shots;  // at each

    struct State {
        std::size_t rung = 0;
    };

    Request step(State& state, const Progress& progress) const {
        if (state.rung == levels.size()) return End{};
        return Shoot{levels[state.rung++] + progress.briefing.shift, shots};
    }

    std::string describe(const LevelUnit& unit) const {
        std::vector<std::string> rungs;
        rungs.reserve(levels.size());
        for (const double level : levels) rungs.push_back(unit.text(level));
        return fmt::format("Fires {} at {}{}", counted(shots, "shot"), rungs.size() > 1 ? "each of " : "",
                           listed(rungs));
    }
};

}  // namespace

std::shared_ptr<const Procedure> ladder(PlanKeys& keys) {
    const Ladder rule{keys.levels("energies"), keys.count("shots")};
    const auto rungs = static_cast<double>(rule.levels.size());
    const auto [lowest, highest] = std::ranges::minmax(rule.levels);
    return make_procedure(rule, {keys.capped("shots", rule.shots * rungs),
                                 EstimatingTraits{.centre = (lowest + highest) / 2,
                                                  .logs = std::pow(rule.shots + 1, rungs),
                                                  .has_next_level = false}});
}

}  // namespace guardsim
