// What Neyer's test, the probit-driven plan and 3pod have in common.
#pragma once

#include <algorithm>

#include "planners/plan_keys.hpp"

namespace guardsim {

/// The keys `low`, `high` and `sd_guess`, and the rig on which they are used.
struct Guesses {
    Bracket bracket;
    double sd;
    Rig rig;

    static Guesses from(PlanKeys& keys);
    std::string describe() const;

    /// Whether a gap between pass and failure has room for a level that the rig can set.
    bool can_bisect(double gap) const { return gap > 1.5 * rig.resolution; }

    /// Neyer's search for overlapping outcomes. `shrink` starts at 1 and scales the guessed sd.
    Request seek_overlap(double& shrink, const Progress& progress) const;
};

/// Round inputs make ties common, and rounding must not break them at random.
constexpr double tie_tolerance = 1e-9;

struct MeanAndSd {
    double mean;
    double sd;
};

/// For outcomes that overlap: whether the plan must ask for a fit before `clipped_fit`.
inline bool awaits_fit(const Progress& progress) {
    return !progress.reply.fit && progress.log.summary().rises();
}

/// The fit, held to the range tested. Without a rising trend it is the lowest level and the whole range.
inline MeanAndSd clipped_fit(const Progress& progress) {
    const ShotSummary& shots = progress.log.summary();
    if (!progress.reply.fit) return {shots.lowest(), shots.range()};
    return {std::clamp(progress.reply.fit->location, shots.lowest(), shots.highest()),
            std::min(progress.reply.fit->scale, shots.range())};
}

/// Refit, clip, and shoot where the next shot tells most.
inline Request d_optimal_step(const Progress& progress) {
    if (awaits_fit(progress)) return Fit{};
    const auto [mean, sd] = clipped_fit(progress);
    return ShootDOptimal{mean, sd};
}

}  // namespace guardsim
