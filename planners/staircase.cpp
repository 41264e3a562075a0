// The Bruceton up-and-down test (Dixon and Mood 1948), on a grid that is even in the level, the speed or the
// logarithm.
#include <fmt/format.h>

#include <algorithm>

#include "planners/shot_cap.hpp"
#include "planners/up_and_down.hpp"

namespace guardsim {
namespace {

/// The ballistic-limit rule: stop once `count` passes and `count` failures lie within `spread`.
struct BallisticLimit {
    int count;
    Increment spread;

    [[gnu::noinline]] bool is_met(const ShotLog& log) const {
        if (std::min(log.failures(), log.size() - log.failures()) < count) return false;
        // It was not met before, so the window must hold the last shot.
        const double width = spread.size * (1 + 1e-9);
        const double last = spread.position(log.last().level);
        std::vector<Shot> near;
        near.reserve(log.size());
        for (int i = 0; i < log.size(); ++i) {
            const double position = spread.position(log[i].level);
            if (std::abs(position - last) <= width) near.push_back({position, log[i].failed});
        }
        std::ranges::sort(near, {}, &Shot::level);
        std::array<int, 2> within{};
        auto bottom = near.begin();
        for (const Shot& top : near) {
            ++within[top.failed ? 1 : 0];
            for (; top.level - bottom->level > width; ++bottom) --within[bottom->failed ? 1 : 0];
            if (std::min(within[0], within[1]) >= count) return true;
        }
        return false;
    }
};

struct Staircase {
    double start;
    Increment step_size;
    UpAndDown rule;
    std::optional<BallisticLimit> limit;
    ShotCap cap;
    Rig rig;
    /// On an even grid that the rig can set, a level recorded this near to the aim is surely on the same
    /// rung.
    double keeps_rung_within =
        step_size.scale == Increment::Scale::level && rig.resolution == 0 ? 0.499 * step_size.size : 0;

    struct State {
        UpAndDown::Walk walk;
        double rung = 0;
        double origin = 0;  // the level of rung 0
        double aim = 0;
    };

    Request step(State& state, const Progress& progress) const {
        const ShotLog& log = progress.log;
        if (log.empty()) {
            state.origin = start + progress.briefing.shift;
            state.aim = level_of(state, 0);
        } else if (const auto move = rule.after(state.walk, log.last()); move.direction != 0) {
            take(move, state);
        }
        const bool stops =
            cap.has_stop_rule() && (rule.stops(state.walk, log) || (limit && limit->is_met(log)));
        return cap.next(stops, log, state.aim);
    }

    double level_of(const State& state, double rung) const { return step_size.moved(state.origin, rung); }

    /// Halfway cases go down.
    double nearest_rung(const State& state, double level) const {
        return std::ceil((step_size.position(level) - step_size.position(state.origin)) / step_size.size -
                         0.5 - 1e-9);
    }

    void take(const UpAndDown::Move& move, State& state) const {
        // The usual case is kept apart, so that it does not pay for the calls that the others make.
        if (!(std::abs(move.run_mean - state.aim) < keeps_rung_within)) return take_any(move, state);
        state.rung += move.direction;
        state.aim = state.origin + state.rung * step_size.size;
    }

    [[gnu::noinline]] void take_any(UpAndDown::Move move, State& state) const {
        if (move.run_mean != state.aim) state.rung = nearest_rung(state, move.run_mean);
        state.rung += move.direction;
        if (rig.resolution > 0) {
            // A step that the rig would round away is lengthened to reach its next setting.
            const double setting = rig.round(move.run_mean);
            if (move.direction * (rig.round(level_of(state, state.rung)) - setting) <= 0) {
                state.rung = nearest_rung(state, setting + move.direction * rig.resolution);
                if (move.direction * (rig.round(level_of(state, state.rung)) - setting) <= 0)
                    state.rung += move.direction;
            }
        }
        state.aim = level_of(state, state.rung);
    }

    std::string describe(const LevelUnit& unit) const {
        return fmt::format(
            "Steps by {} from {}, down after a failure and up after a pass, for up to {}{}{}{}",
            increment_text(step_size, unit), unit.text(start), counted(cap.shots(), "shot"), rule.describe(),
            limit ? fmt::format(", stopping once {} of each outcome lie within {}", limit->count,
                                increment_text(limit->spread, unit))
                  : "",
            cap.describe());
    }
};

}  // namespace

std::shared_ptr<const Procedure> staircase(PlanKeys& keys) {
    const double start = keys.level("start");
    const Increment step = keys.increment("step");
    if (step.size == 0) keys.refuse("step", "must be above zero");
    if (start == 0 && step.scale == Increment::Scale::logarithm)
        keys.refuse("start", "must be above zero, since the step is a ratio");
    const UpAndDown moves(keys);
    std::optional<BallisticLimit> limit;
    const bool has_count = keys.has("stop_count");
    if (keys.has("stop_spread") || has_count)
        limit = {keys.count("stop_count"), keys.increment("stop_spread")};
    const ShotCap cap(keys, moves.has_stop_rule() || limit);
    if (limit && 2 * limit->count > cap.shots()) {
        keys.warn(
            "stop_count",
            fmt::format("this stop rule needs at least {} shots and the plan has {}, so it is never met",
                        2 * limit->count, cap.shots()));
    }
    return make_procedure(Staircase{start, step, moves, limit, cap, keys.rig()},
                          cap.traits({.centre = start, .step = step}));
}

}  // namespace guardsim
