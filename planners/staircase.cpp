// The Bruceton up-and-down test (Dixon and Mood 1948), on a grid of energies or of speeds.
#include <fmt/format.h>

#include <algorithm>

#include "planners/up_and_down.hpp"

namespace guardsim {
namespace {

/// The ballistic-limit rule: stop once `count` passes and `count` failures lie within `spread`.
struct BallisticLimit {
    int count;
    Increment spread;

    bool is_met(const ShotLog& log) const {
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
    int shots;
    UpAndDown rule;
    std::optional<BallisticLimit> limit;
    Rig rig;

    struct State {
        UpAndDown::Walk walk;
        double origin = 0;  // of the grid, on the step's scale
        double rung = 0;
        double aim = 0;
    };

    Request step(State& state, const Progress& progress) const {
        const ShotLog& log = progress.log;
        if (log.empty()) {
            state.origin = step_size.position(start + progress.briefing.shift);
            state.aim = level_of(state, 0);
        } else if (const auto move = rule.after(state.walk, log.last()); move.direction != 0) {
            take(move, state);
        }
        if (rule.stops(state.walk, log) || (limit && limit->is_met(log))) return End{.next_level = state.aim};
        return Shoot{state.aim};
    }

    double level_of(const State& state, double rung) const {
        return step_size.level(state.origin + rung * step_size.size);
    }

    /// Halfway cases go down.
    double nearest_rung(const State& state, double level) const {
        return std::ceil((step_size.position(level) - state.origin) / step_size.size - 0.5 - 1e-9);
    }

    void take(const UpAndDown::Move& move, State& state) const {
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

    std::string describe() const {
        return fmt::format("Steps by {} from {}, down after a failure and up after a pass, for up to {}{}{}",
                           with_unit(step_size), joules(start), counted(shots, "shot"), rule.describe(),
                           limit ? fmt::format(", stopping once {} of each outcome lie within {}",
                                               limit->count, with_unit(limit->spread))
                                 : "");
    }
};

}  // namespace

std::shared_ptr<const Procedure> staircase(PlanKeys& keys) {
    Staircase rule{keys.level("start"), keys.increment("step"), keys.count("shots"),
                   UpAndDown(keys),     std::nullopt,           keys.rig()};
    if (rule.step_size.size == 0) keys.refuse("step", "must be above zero");
    const bool has_count = keys.has("stop_count");
    if (keys.has("stop_spread") || has_count)
        rule.limit = {keys.count("stop_count"), keys.increment("stop_spread")};
    return make_procedure(
        rule, {rule.shots,
               EstimatingTraits{.centre = rule.start, .step = rule.step_size, .is_silent_at_cap = true}});
}

}  // namespace guardsim
