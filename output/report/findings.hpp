// The arithmetic behind the findings. docs/report.md explains it to readers.
#pragma once

#include <array>
#include <cstdint>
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
};

struct Crossing {
    double failure_probability;
    bool rising;  // a worse guard is accepted more often here
};

/// Where a curve, in order of rising failure probability, passes through `level`. Wobbles within the error
/// are not counted, and nothing is extrapolated.
std::vector<Crossing> crossings(std::span<const OcPoint> curve, double level);

/// Places in a list of failure probabilities.
struct RiskPlaces {
    std::size_t good;
    std::size_t bad;
};

/// The worst guard that meets the requirement, and of those that miss it the nearest to failing ten times
/// as often as it allows. `probabilities` rise, and one of 0 does not count.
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
