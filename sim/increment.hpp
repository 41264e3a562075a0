#pragma once

#include <algorithm>
#include <cmath>

#include "sim/projectile.hpp"

namespace guardsim {

/// A step or a spread, with the scale on which it is even.
struct Increment {
    enum class Scale {
        level,     // the study's own
        speed,     // m/s, in a study of energies
        energy,    // J, in a study of speeds
        logarithm  // of the level; `size` is that of the ratio
    };

    double size = 0;
    Scale scale = Scale::level;
    double mass = 0;  // for a speed or an energy; see LevelUnit::scaled_mass

    /// A level on this increment's scale, and back.
    double position(double level) const {
        if (scale == Scale::level) return level;
        if (scale == Scale::logarithm) return std::log(std::max(level, least_level));
        return scale == Scale::speed ? speed_of(level, mass) : kinetic_energy(level, mass);
    }
    double level(double position) const {
        if (scale == Scale::level) return position;
        if (scale == Scale::logarithm) return std::exp(position);
        return scale == Scale::speed ? kinetic_energy(position, mass) : speed_of(position, mass);
    }

    double moved(double from, double steps) const {
        // A product, so that no steps lead back to the very level, which exp(log(from)) does not.
        if (scale == Scale::logarithm) return std::max(from, least_level) * std::exp(steps * size);
        return level(position(from) + steps * size);
    }

    /// Stands for a level of zero or less, which has no logarithm.
    static constexpr double least_level = 1e-12;
};

}  // namespace guardsim
