// Langlie's (1962) one-shot test: each level is the average of the last and an earlier one, or a limit.
#include <fmt/format.h>

#include "planners/shot_cap.hpp"
#include "planners/up_and_down.hpp"

namespace guardsim {
namespace {

struct Langlie {
    Bracket limits;
    UpAndDown rule;
    ShotCap cap;
    Rig rig;
    double start_share = rule.target();

    struct State {
        UpAndDown::Walk walk;
        int height = 0;  // ups less downs
        double aim = 0;
    };

    Request step(State& state, const Progress& progress) const {
        const auto [low, high] = limits.moved(progress.briefing.shift);
        if (progress.log.empty()) {
            state.aim = low + (high - low) * start_share;
        } else if (const auto move = rule.after(state.walk, progress.log.last()); move.direction != 0) {
            state.height += move.direction;
            const double partner =
                balancing_level(progress.log, state.height).value_or(move.direction > 0 ? high : low);
            state.aim = (move.run_mean + partner) / 2;
            // A move that the rig would round away is lengthened to reach its next setting.
            if (const double setting = rig.round(move.run_mean);
                rig.resolution > 0 && rig.round(state.aim) == setting) {
                state.aim = std::clamp(setting + move.direction * rig.resolution, low, high);
            }
        }
        return cap.next(rule.stops(state.walk, progress.log), progress.log, state.aim);
    }

    /// The oldest run of the shortest recent stretch with as many ups as downs: the last run that began at
    /// the present height.
    std::optional<double> balancing_level(const ShotLog& log, int present_height) const {
        std::optional<double> level;
        UpAndDown::Walk walk;
        int height = 0;
        for (int i = 0; i < log.size(); ++i) {
            const UpAndDown::Move move = rule.after(walk, log[i]);
            if (move.direction != 0 && height == present_height) level = move.run_mean;
            height += move.direction;
        }
        return level;
    }

    std::string describe(const LevelUnit& unit) const {
        return fmt::format("Runs Langlie's test between {} and {} for up to {}{}{}", unit.text(limits.low),
                           unit.text(limits.high), counted(cap.shots(), "shot"), rule.describe(),
                           cap.describe());
    }
};

}  // namespace

std::shared_ptr<const Procedure> langlie(PlanKeys& keys) {
    const Bracket limits = Bracket::from(keys);
    const UpAndDown moves(keys);
    const Langlie rule{limits, moves, ShotCap(keys, moves.has_stop_rule()), keys.rig()};
    return make_procedure(rule, rule.cap.traits({.centre = limits.middle()}));
}

}  // namespace guardsim
