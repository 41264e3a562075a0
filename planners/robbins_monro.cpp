// Joseph's binary Robbins-Monro procedure: ever smaller steps towards one quantile.
#include <fmt/format.h>

#include "planners/plan_keys.hpp"
#include "planners/quantile_search.hpp"

namespace guardsim {
namespace {

struct RobbinsMonro {
    double start;
    double start_sd;
    double sd_guess;
    int shots;
    QuantileSearch search;

    using State = QuantileSearch::State;

    Request step(State& state, const Progress& progress) const {
        if (!progress.log.empty()) return Shoot{search.next_level(state, progress.log.last())};
        state = {start_sd, 1 / sd_guess};
        return Shoot{start + progress.briefing.shift};
    }

    std::string describe(const LevelUnit& unit) const {
        return fmt::format(
            "Closes in on the {} point with {} in ever smaller steps (Robbins-Monro), from {} give or take "
            "{}, assuming an sd of {}",
            percent(normal_cdf(search.z())), counted(shots, "shot"), unit.text(start), unit.text(start_sd),
            unit.text(sd_guess));
    }
};

}  // namespace

std::shared_ptr<const Procedure> robbins_monro(PlanKeys& keys) {
    const RobbinsMonro rule{keys.level("start"),
                            keys.spread("start_sd"),
                            keys.spread("sd_guess"),
                            keys.count("shots"),
                            {keys.target(), 1}};
    return make_procedure(rule,
                          {rule.shots, EstimatingTraits{.centre = rule.start, .is_silent_at_cap = true}});
}

}  // namespace guardsim
