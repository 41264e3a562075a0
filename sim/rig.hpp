// What stands between the level aimed at, the level delivered and the level recorded.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>

#include "sim/guard.hpp"
#include "sim/level_unit.hpp"
#include "sim/statistics.hpp"

namespace guardsim {

/// What is already settled when a shot is fired.
struct Circumstances {
    double strength = 1;  // the factor on the resistance, from ageing and earlier hits
    double lot_shift = 0;
    double bias = 0;                       // the laboratory delivers 1 + this times what it records
    std::optional<double> panel_effect{};  // standard normal; none where a panel's shots are not tied
};

/// The default is a perfect rig. In a study of energies, any scatter of speed needs a mass.
struct Rig {
    LevelUnit unit;
    double mass = no_value;  // kg
    double resolution = 0;
    double min_level = 0;
    double max_level = infinity;
    // These two are in the study's unit if that is a speed, and otherwise in m/s.
    double velocity_sd = 0;        // delivered around aimed
    double velocity_error_sd = 0;  // recorded around delivered
    double angle_sd = 0;           // degrees off the perpendicular
    double miss_probability = 0;
    double miss_factor = 1;
    double bias_sd = 0;  // a share of the level
    double reading_sd = 0;

    /// Halves go to the even multiple.
    double round(double level) const {
        return resolution > 0 ? resolution * std::nearbyint(level / resolution) : level;
    }
    double aim(double level) const { return std::clamp(round(level), min_level, max_level); }
    void aim_all(std::span<const double> levels, std::span<double> aims) const;

    bool scatters() const { return velocity_sd > 0 || velocity_error_sd > 0 || angle_sd > 0; }
    bool misses() const { return miss_probability > 0 && miss_factor != 1; }

    /// `level` after its speed is moved by `error`.
    double with_speed_error(double level, double error) const;
    /// The same for each level, with an error of `sd` times its `z`.
    void add_speed_errors(std::span<double> levels, double sd, std::span<const double> z) const;
    /// The share of the level that acts, at `z` standard deviations of the angle.
    double acting_share(double z) const;

    /// The chance of a failure when this level acts, before the laboratory's bias. A miss is the rig's, and
    /// so is not tied to the panel.
    double failure_when_acting(const Guard& guard, double acting, const Circumstances& given) const;
    /// The same for a shot at `aimed`, over all the scatter. no_value where the quadrature cannot vouch for
    /// it.
    double failure_probability(const Guard& guard, double aimed, const Circumstances& given) const;
};

}  // namespace guardsim
