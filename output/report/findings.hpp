// The arithmetic behind the findings. docs/report.md explains it to readers.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "sim/tally/figures.hpp"

namespace guardsim::report {

/// The exact value if there is one, else the simulated one.
double best_value(const Figure& figure);

/// A figure, and how far the Monte Carlo error may have moved it.
struct Uncertain {
    double value = no_value;
    double error = 0;

    /// Three standard errors, or none for an exact value.
    static Uncertain of_mean(const Figure& figure);
    /// The same, but at least 3/replications: an event that was never seen may still be that likely.
    static Uncertain of_share(const Figure& figure, std::int64_t replications);
};

struct OcPoint {
    double failure_probability;
    Uncertain accept;
    double axis_value = no_value;
};

/// The exact point at any value of the quality axis, if there is one.
using ExactCurve = std::function<std::optional<OcPoint>(double axis_value)>;

struct Crossing {
    enum class Kind {
        solved,        // on the exact curve
        jump,          // the exact curve leaps over the level there
        interpolated,  // between points that are close together
        bracketed,     // only `low` and `high` are known
    };
    Kind kind;
    double failure_probability;
    bool rising;  // a worse guard is accepted more often here
    // The failure probabilities of the nearest points that lie clearly on either side of the level.
    double low = no_value;
    double high = no_value;
};

/// Where a curve, in order of rising failure probability, passes through `level`. Wobbles within the error
/// are not counted, and nothing is extrapolated.
std::vector<Crossing> crossings(std::span<const OcPoint> curve, double level, const ExactCurve& exact = {});

/// Whether a guard with this failure probability is good, but for rounding.
bool meets(double failure_probability, double ir_probability);

/// In rising `probabilities`, the worst guard that meets the requirement.
std::optional<std::size_t> good_place(std::span<const double> probabilities, double ir_probability);
/// Of the guards that miss it, the nearest to failing ten times as often as it allows.
std::optional<std::size_t> bad_place(std::span<const double> probabilities, double ir_probability);

/// Places in a list of failure probabilities.
struct RiskPlaces {
    std::size_t good;
    std::size_t bad;
};

/// Both of those, unless the good guard never fails.
std::optional<RiskPlaces> risk_places(std::span<const double> probabilities, double ir_probability);

/// The good guard not accepted, the bad guard accepted, and the mean shots at each. Less is better.
using Costs = std::array<Uncertain, 4>;

enum class Standing {
    better,     // no worse in any cost and better in one, all beyond the error
    too_close,  // better in one and clearly worse in none, but another is within the error
    not_better
};

Standing standing(const Costs& plan, const Costs& rival);

}  // namespace guardsim::report
