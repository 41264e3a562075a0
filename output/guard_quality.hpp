// How often the guards of a study fail at the required level, where that may differ from test to test.
#pragma once

#include <string>
#include <vector>

#include "output/sweep_grid.hpp"
#include "sim/study/study.hpp"

namespace guardsim {

struct GuardQuality {
    std::string name;  // empty for [guard]
    bool has_lots = false;
    bool is_uncertain = false;
    bool is_anchored = false;   // every curve that it may have fails equally often at the required level
    double central = no_value;  // the failure probability that a scenario sets and sweeps
    double overall = no_value;  // its mean over all that a test may meet

    static GuardQuality of(const Guard& guard, double level);

    /// Whether the failure probability differs from test to test.
    bool varies() const { return has_lots || (is_uncertain && !is_anchored); }
    /// What `central` is of: "the central lot".
    std::string central_words() const;
    /// What `overall` is: "over all lots".
    std::string overall_words() const;
};

/// Of the guards that a plan and its parts shoot.
std::vector<GuardQuality> guard_qualities(const Study& study, std::size_t point, std::size_t plan);

/// A guard whose truth varies at some point of a table.
struct VaryingGuard {
    GuardQuality example;         // at one such point
    std::vector<double> overall;  // one a point

    std::string heading() const;
    /// The sentence that tells its two failure probabilities apart.
    std::string note() const;
};

std::vector<VaryingGuard> varying_guards(const Study& study, const Indices& points, const Indices& plans);

}  // namespace guardsim
