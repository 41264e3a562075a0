// Neyer's start; then each shot goes to a quantile of the latest probit fit.
#include <fmt/format.h>

#include "planners/guesses.hpp"

namespace guardsim {
namespace {

struct ProbitDriven {
    Guesses guesses;
    int shots;
    std::vector<double> targets;  // as standard normal quantiles

    struct State {
        double shrink = 1;
        std::size_t turn = 0;
    };

    Request step(State& state, const Progress& progress) const {
        if (!progress.log.summary().overlaps()) return guesses.seek_overlap(state.shrink, progress);
        if (awaits_fit(progress)) return Fit{};
        const auto [mean, sd] = clipped_fit(progress);
        return Shoot{mean + targets[state.turn++ % targets.size()] * sd};
    }

    std::string describe(const LevelUnit& /*unit*/) const {
        std::vector<std::string> points;
        points.reserve(targets.size());
        for (const double z : targets) points.push_back(percent(normal_cdf(z)));
        return fmt::format(
            "Fires {}, starting as Neyer's test {}, and then refitting a probit curve after each shot to aim "
            "at its {} point{}",
            counted(shots, "shot"), guesses.describe(), listed(points), points.size() > 1 ? "s in turn" : "");
    }
};

}  // namespace

std::shared_ptr<const Procedure> probit_driven(PlanKeys& keys) {
    ProbitDriven rule{Guesses::from(keys), keys.count("shots"), keys.probabilities("targets")};
    for (double& target : rule.targets) target = normal_quantile(target);
    return make_procedure(rule, {rule.shots, EstimatingTraits{.centre = rule.guesses.bracket.middle(),
                                                              .is_silent_at_cap = true}});
}

}  // namespace guardsim
