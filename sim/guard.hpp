// The assumed truth: a population of specimens.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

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

/// What a log of shots leaves unknown of a guard's curve.
struct Uncertainty {
    std::function<Curve(double, double)> draw;  // from two uniform draws
    std::vector<WeightedCurve> curves;          // for averages
    double shots = 0;                           // in the log
    double sd_min = 0;                          // the prior's bounds
    double sd_max = 0;
    bool leans_on_sd_max = false;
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

    /// If set, each replication draws its own curve, and `curve` is only the central one.
    std::shared_ptr<const Uncertainty> uncertainty;
    /// Where `move_to` put the guard. Each drawn curve is moved there too, so that only its spread varies.
    struct Anchor {
        double probability;
        double level;
    };
    std::optional<Anchor> anchor;

    bool is_uncertain() const { return uncertainty != nullptr; }
    /// Whether the truth differs between replications.
    bool varies() const { return lot_sd > 0 || is_uncertain(); }
    bool has_flaws() const { return flaw_share > 0 && flaw_factor != 1; }
    double failure_probability(double level, double lot_shift = 0) const;
    /// Over all lots, and all that an uncertain guard may be.
    double overall_failure_probability(double level) const;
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
    /// Takes a drawn curve in place of its own.
    void become(const Curve& drawn);
};

}  // namespace guardsim
