// Neyer's (1994) D-optimal sensitivity test.
#include <fmt/format.h>

#include "planners/guesses.hpp"

namespace guardsim {
namespace {

struct Neyer {
    Guesses guesses;
    int shots;

    struct State {
        double shrink = 1;
    };

    Request step(State& state, const Progress& progress) const {
        if (!progress.log.summary().overlaps()) return guesses.seek_overlap(state.shrink, progress);
        return d_optimal_step(progress);
    }

    std::string describe(const LevelUnit& /*unit*/) const {
        return fmt::format(
            "Runs Neyer's test for {}, {}, aiming each shot where it tells most about the probit curve",
            counted(shots, "shot"), guesses.describe());
    }
};

}  // namespace

std::shared_ptr<const Procedure> neyer(PlanKeys& keys) {
    const Neyer rule{Guesses::from(keys), keys.count("shots")};
    return make_procedure(rule, {rule.shots, EstimatingTraits{.centre = rule.guesses.bracket.middle(),
                                                              .is_silent_at_cap = true}});
}

}  // namespace guardsim
