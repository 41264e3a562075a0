#include "planners/design/problem.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace guardsim {

Guard moved_guard(Guard guard, double failure_probability, const Requirement& requirement) {
    if (guard.curve) {
        guard.move_to(failure_probability, requirement.level);
    } else {
        guard.bare_probability = failure_probability;
    }
    return guard;
}

std::string full_percent(double probability) { return fmt::format("{:.12g}%", 100 * probability); }

bool DesignProblem::has_independent_shots() const {
    return std::ranges::none_of(truths, [&](const PossibleTruth& truth) {
        return truth.guard.varies() || truth.rig.bias_sd > 0 ||
               Target{&truth.guard, shots_per_panel}.has_panel_effects();
    });
}

bool DesignProblem::is_distribution_free() const {
    return std::ranges::all_of(truths, [&](const PossibleTruth& truth) {
        const auto& [name, guard_and_rig, guard, rig, requirement] = truth;
        const bool is_displaced =
            std::abs(rig.aim(requirement.level) - requirement.level) > 1e-12 * requirement.level;
        return !is_displaced && rig.velocity_sd == 0 && rig.angle_sd == 0 && !rig.misses() &&
               rig.bias_sd == 0 && guard.lot_sd == 0 && (shots_per_panel == 1 || guard.hit_factor == 1);
    });
}

}  // namespace guardsim
