// What stands between the energy aimed at, the energy delivered and the energy recorded.
#pragma once

#include <algorithm>
#include <cmath>

#include "sim/guard.hpp"
#include "sim/statistics.hpp"

namespace guardsim {

/// The default is a perfect rig. Any scatter of speed needs a mass.
struct Rig {
    double mass = no_value;  // kg
    double resolution = 0;   // J
    double min_level = 0;
    double max_level = infinity;
    double velocity_sd = 0;        // m/s, delivered around aimed
    double velocity_error_sd = 0;  // m/s, recorded around delivered
    double angle_sd = 0;           // degrees off the perpendicular
    double miss_probability = 0;
    double miss_factor = 1;

    /// Halves go to the even multiple.
    double round(double energy) const {
        return resolution > 0 ? resolution * std::nearbyint(energy / resolution) : energy;
    }
    double aim(double energy) const { return std::clamp(round(energy), min_level, max_level); }

    bool scatters() const { return velocity_sd > 0 || velocity_error_sd > 0 || angle_sd > 0; }
    bool misses() const { return miss_probability > 0 && miss_factor != 1; }

    /// `energy` after its speed is moved by `error` m/s.
    double with_speed_error(double energy, double error) const;
    /// The share of the energy that acts, at `z` standard deviations of the angle.
    double acting_share(double z) const;

    /// The chance that a shot at `aimed` fails a specimen of the central lot whose resistance is multiplied
    /// by `strength`, over all the scatter. no_value where the quadrature cannot vouch for it.
    double failure_probability(const Guard& guard, double aimed, double strength) const;
};

}  // namespace guardsim
