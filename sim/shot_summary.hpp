#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "sim/shot_group.hpp"
#include "sim/statistics.hpp"

namespace guardsim {

/// Counts, extremes and mean levels of the passes and of the failures.
class ShotSummary {
public:
    ShotSummary() = default;
    explicit ShotSummary(std::span<const ShotGroup> groups) {
        for (const ShotGroup& group : groups) {
            sides_[0].add(group.level, group.passes());
            sides_[1].add(group.level, group.failures);
        }
    }

    void add(double level, bool failed) {
        sides_[0].add(level, 1 - static_cast<int>(failed));
        sides_[1].add(level, static_cast<int>(failed));
    }

    double passes() const { return sides_[0].count; }
    double failures() const { return sides_[1].count; }
    double highest_pass() const { return sides_[0].highest; }
    double lowest_failure() const { return sides_[1].lowest; }
    double lowest() const { return std::min(sides_[0].lowest, sides_[1].lowest); }
    double highest() const { return std::max(sides_[0].highest, sides_[1].highest); }
    double range() const { return highest() - lowest(); }
    /// Negative where the outcomes overlap.
    double gap() const { return lowest_failure() - highest_pass(); }
    double midpoint() const { return (lowest_failure() + highest_pass()) / 2; }
    /// The failures' mean level less the passes'.
    double trend() const { return sides_[1].sum / failures() - sides_[0].sum / passes(); }

    bool has_both_outcomes() const { return passes() > 0 && failures() > 0; }
    // A difference that is only the rounding of the levels is a tie.
    bool overlaps() const { return gap() < -1e-13 * std::abs(highest_pass()); }
    bool rises() const { return trend() > 1e-12 * std::max(std::abs(lowest()), std::abs(highest())); }
    /// Whether a maximum-likelihood curve with a positive slope exists.
    bool has_fit() const { return overlaps() && rises(); }

private:
    struct Side {
        double count = 0;
        double sum = 0;
        double lowest = infinity;
        double highest = -infinity;

        /// Branch-free: a zero count must not move the extremes.
        void add(double level, double shots) {
            static constexpr std::array<double, 2> away{infinity, 0};
            const double distance = away[static_cast<std::size_t>(shots > 0)];
            count += shots;
            sum += shots * level;
            lowest = std::min(lowest, level + distance);
            highest = std::max(highest, level - distance);
        }
    };
    std::array<Side, 2> sides_;
};

}  // namespace guardsim
