// The assumed truth: a population of specimens.
#pragma once

#include <optional>
#include <string>

#include "sim/curve.hpp"
#include "sim/statistics.hpp"

namespace guardsim {

struct Requirement {
    double level = no_value;  // absent where only failure probabilities are given
    double ir_probability = 0.01;
};

/// What estimates are scored against.
struct Truth {
    double ir = no_value;
    double ir50 = no_value;
    double sd = no_value;
};

/// The truth of a guard's central lot, with its failure probability at the required level.
struct CentralTruth : Truth {
    double failure_probability = no_value;
};

/// A specimen's resistance is (a draw from `curve` + its lot's shift), times `flaw_factor` if it is flawed.
struct Guard {
    std::string name;  // empty for [guard]; guards of different names have independent specimens
    std::optional<Curve> curve;
    double bare_probability = no_value;  // of failure, for a guard without a curve
    double lot_sd = 0;
    double flaw_share = 0;
    double flaw_factor = 1;
    double panel_correlation = 0;  // of the normal copula that ties the resistances met on one panel
    double hit_factor = 1;         // multiplies the resistance once for each earlier hit on the panel

    bool has_flaws() const { return flaw_share > 0 && flaw_factor != 1; }
    double failure_probability(double level, double lot_shift = 0) const;
    double quantile(double probability, double lot_shift = 0) const;
    /// The failure probability on a panel with this standard normal effect, from that over all panels.
    double given_panel(double probability, double effect) const;
    /// The quantile of a resistance on such a panel, from the shot's own uniform draw.
    double quantile_on_panel(double own, double effect) const;
    /// Never so near zero or infinity that a level divided by it overflows.
    double strength_after(int hits) const;
    Truth truth(double ir_probability, double lot_shift = 0) const;

    /// Shifts the curve, or scales a logarithmic one, until the central lot fails this often at `level`.
    void move_to(double probability, double level);
};

}  // namespace guardsim
