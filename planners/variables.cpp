// Acceptance by variables: the mean of measured responses, less k standard deviations, must reach the level.
#include <fmt/format.h>

#include <cmath>

#include "planners/plan_keys.hpp"

namespace guardsim {
namespace {

struct Variables {
    int shots;
    VariablesTraits test;

    struct State {  // Welford's (1962) running moments
        double mean = 0;
        double squares = 0;  // about the mean
    };

    Request step(State& state, const Progress& progress) const {
        const int fired = progress.log.size();
        if (fired > 0) {
            const double deviation = progress.reply.reading - state.mean;
            state.mean += deviation / fired;
            state.squares += deviation * (progress.reply.reading - state.mean);
        }
        if (fired < shots) return Measure{test.level};
        const double s = test.sd ? *test.sd : std::sqrt(state.squares / (shots - 1));
        const bool accepts = state.mean - test.k * s >= test.level;
        return End{.verdict = accepts ? Verdict::accept : Verdict::reject,
                   .statistic = s > 0     ? (state.mean - test.level) / s
                                : accepts ? infinity
                                          : -infinity};
    }

    std::string describe(const LevelUnit& unit) const {
        return fmt::format(
            "Takes a reading from {}, and accepts if {} less {:g} times {} reaches {}",
            shots > 1 ? "each of " + counted(shots, "shot") : "1 shot", shots > 1 ? "their mean" : "that",
            test.k, test.sd ? "the known sd of " + unit.text(*test.sd) : "their sd", unit.text(test.level));
    }
};

}  // namespace

std::shared_ptr<const Procedure> variables(PlanKeys& keys) {
    const int shots = keys.count("shots");
    const std::optional<double> level = keys.level_or_required();
    if (!level) keys.refuse("level", "this key is missing, and so is requirement.level, its default");
    const Variables rule{
        shots, {*level, keys.number("k"), keys.has("sd") ? std::optional(keys.spread("sd")) : std::nullopt}};
    if (shots == 1 && !rule.test.sd)
        keys.refuse("shots", "one reading has no sd; fire at least 2, or give a known sd");
    return make_procedure(
        rule, {.max_shots = shots, .family = rule.test, .growth = {.least = rule.test.sd ? 1 : 2}});
}

}  // namespace guardsim
