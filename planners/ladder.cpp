// The same number of shots at each of several fixed energies.
#include <fmt/format.h>

#include <algorithm>

#include "planners/plan_keys.hpp"

namespace guardsim {
namespace {

struct Ladder {
    std::vector<double> energies;
    int shots;  // at each

    struct State {
        std::size_t rung = 0;
    };

    Step step(State& state, const Progress& progress) const {
        if (state.rung == energies.size()) return Step::stop();
        return Step::shoot(energies[state.rung++] + progress.shift, shots);
    }

    std::string describe() const {
        std::vector<std::string> rungs;
        rungs.reserve(energies.size());
        for (const double energy : energies) rungs.push_back(joules(energy));
        return fmt::format("Fires {} at {}{}", counted(shots, "shot"), rungs.size() > 1 ? "each of " : "",
                           listed(rungs));
    }
};

}  // namespace

std::shared_ptr<const Procedure> ladder(PlanKeys& keys) {
    const Ladder rule{keys.levels("energies"), keys.count("shots")};
    const auto rungs = static_cast<double>(rule.energies.size());
    const auto [lowest, highest] = std::ranges::minmax(rule.energies);
    return make_procedure(rule, {.max_shots = keys.capped("shots", rule.shots * rungs),
                                 .centre = (lowest + highest) / 2,
                                 .logs = std::pow(rule.shots + 1, rungs),
                                 .has_next_level = false});
}

}  // namespace guardsim
