// When a staircase or a Langlie test moves, and when it stops: Wetherill's (1963) transformed responses.
#pragma once

#include <utility>

#include "planners/plan_keys.hpp"

namespace guardsim {

/// A run of shots is fired at one level until its outcomes call for a move. For the low tail, `in_a_row`
/// passes move up and a failure moves down; the high tail mirrors that. One in a row is the classical test.
class UpAndDown {
public:
    explicit UpAndDown(PlanKeys& keys);

    struct Walk {
        int run_shots = 0;
        int last_direction = 0;
        int reversals = 0;
        double run_sum = 0;
    };

    struct Move {
        int direction;    // +1 up, −1 down, 0 while the run goes on
        double run_mean;  // the mean recorded level of the run that ended
    };

    Move after(Walk& walk, Shot shot) const {
        double run_mean = shot.level;
        if (in_a_row_ > 1) {
            const int shots = ++walk.run_shots;
            walk.run_sum += shot.level;
            const bool streak_holds = shot.failed == high_tail_;
            if (streak_holds ? shots < in_a_row_ : deciding_shot_ && shots == in_a_row_) return {0, 0};
            run_mean = std::exchange(walk.run_sum, 0) / std::exchange(walk.run_shots, 0);
        }
        // However the run went, its last outcome gives the direction.
        const int direction = 1 - 2 * static_cast<int>(shot.failed);
        if (reversals_)
            walk.reversals += static_cast<int>(direction == -std::exchange(walk.last_direction, direction));
        return {direction, run_mean};
    }

    bool stops(const Walk& walk, const ShotLog& log) const {
        if (stop_at_overlap_ && log.summary().overlaps()) return true;
        return reversals_ && walk.run_shots == 0 && walk.reversals >= *reversals_ && log.summary().has_fit();
    }

    bool has_stop_rule() const { return stop_at_overlap_ || reversals_; }
    /// The failure probability at which up and down are equally likely.
    double target() const;
    /// Clauses to end a description with.
    std::string describe() const;

private:
    int in_a_row_;
    bool high_tail_;
    bool deciding_shot_;
    std::optional<int> reversals_;
    bool stop_at_overlap_;
};

}  // namespace guardsim
