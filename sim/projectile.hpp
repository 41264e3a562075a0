#pragma once

#include <algorithm>
#include <cmath>

namespace guardsim {

/// Joules, from m/s and kg. A speed below zero counts as none.
inline double kinetic_energy(double speed, double mass) {
    const double forward = std::max(speed, 0.0);
    return 0.5 * mass * forward * forward;
}

/// m/s, from joules and kg. An energy below zero counts as none.
inline double speed_of(double energy, double mass) { return std::sqrt(2 * std::max(energy, 0.0) / mass); }

}  // namespace guardsim
