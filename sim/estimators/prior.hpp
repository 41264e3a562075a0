// The posterior's prior: flat in the median and flat in the logarithm of the sd, within bounds.
#pragma once

#include <optional>
#include <string>

#include "sim/level_unit.hpp"
#include "sim/statistics.hpp"

namespace guardsim {

/// All are on the study's scale.
struct Prior {
    // By default 1/250 of the range of the levels tested, and that range.
    std::optional<double> sd_min{};
    std::optional<double> sd_max{};
    double median_low = -infinity;
    double median_high = infinity;

    static constexpr double default_span = 250;
    /// Of sd_max over sd_min. Past it, a search on a coarse grid could miss the peak.
    static constexpr double widest_span = 1e6;
    /// The quadrature leaves out a millionth of the mass, so it is not asked for farther tails than this.
    static constexpr double highest_confidence = 0.9999;

    /// Why these bounds of the sd will not do; empty if they will.
    std::string fault() const;
    /// "an sd from 12 J to 48 J"
    std::string describe(const LevelUnit& unit) const;
};

}  // namespace guardsim
