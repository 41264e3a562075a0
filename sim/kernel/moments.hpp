// The sums from which one sample's log likelihood and its derivatives follow.
#pragma once

#include "sim/kernel/kernel.hpp"

namespace guardsim::kernel {

/// Eight groups of one sample. A group without shots adds nothing.
struct GroupBlock {
    Lanes x{};  // the level, less the line's origin
    Lanes failures{};
    Lanes passes{};
};

/// Entry k of an array is the sum over the groups of that term times x to the power k.
struct Moments {
    double value = 0;
    std::array<double, 2> score{};
    std::array<double, 3> curvature{};
    std::array<double, 3> information{};
    // The first two derivatives in η of the information, which only a penalty needs.
    std::array<double, 4> information_slope{};
    std::array<double, 5> information_bend{};
};

/// At the line η = intercept + slope·x. Each of the eight lanes has its own running sum, and those are added
/// in a fixed order, so the bits do not depend on the vector width.
Moments sum_moments(Link link, std::span<const GroupBlock> groups, double intercept, double slope,
                    bool for_penalty);

}  // namespace guardsim::kernel
