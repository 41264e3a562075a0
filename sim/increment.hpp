#pragma once

#include <optional>

#include "sim/projectile.hpp"

namespace guardsim {

/// A step or a spread, in joules or, where it has a projectile mass, in m/s.
struct Increment {
    double size = 0;
    std::optional<double> mass;

    /// A level on this increment's scale, and back.
    double position(double level) const { return mass ? speed_of(level, *mass) : level; }
    double level(double position) const { return mass ? kinetic_energy(position, *mass) : position; }
};

}  // namespace guardsim
