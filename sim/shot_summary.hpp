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

    ShotSummary() = default;
    ShotSummary(const Side& passes, const Side& failures) : sides_{passes, failures} {}
    explicit ShotSummary(std::span<const ShotGroup> groups) {
        for (const ShotGroup& group : groups) {
            sides_[0].add(group.level, group.passes());
            sides_[1].add(group.level, group.failures);
        }
    }

    void add(double level, bool failed) {
        Side& side = sides_[static_cast<std::size_t>(failed)];
        side = {side.count + 1, side.sum + level, std::min(side.lowest, level),
                std::max(side.highest, level)};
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
    bool rises() const {  // as trend(), without its slow divisions
        return sides_[1].sum * passes() - sides_[0].sum * failures() >
               1e-12 * std::max(std::abs(lowest()), std::abs(highest())) * passes() * failures();
    }
    /// Whether a maximum-likelihood curve with a positive slope exists.
    bool has_fit() const { return overlaps() && rises(); }

private:
    std::array<Side, 2> sides_;
};

}  // namespace guardsim
