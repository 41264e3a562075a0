// The results, cut into the operating-characteristic curves that a page has room for.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "output/guard_quality.hpp"
#include "output/results.hpp"
#include "output/sweep_grid.hpp"

namespace guardsim::report {

/// The points along a quality axis at one setting of the other axes, from the best guard to the worst.
struct Slice {
    std::string setting;  // empty if no other axis matters
    Indices points;
    std::vector<double> probabilities;  // of failure at the required level, one a point
    double ir_probability;
    std::string spoken_setting{};

    /// The place of the guard that is nearest to just meeting the requirement.
    std::size_t borderline() const;
};

/// An axis that makes one guard better or worse, with the plans that shoot that guard.
struct QualitySweep {
    std::string guard;  // empty for [guard]
    std::size_t axis;
    Indices plans;
    std::vector<Slice> slices{};
    std::size_t settings = 0;  // of which `slices` may be only some

    /// The swept guard, in an experiment of one of `plans`.
    const Guard& guard_of(const Experiment& experiment) const;
    GuardQuality quality(const Study& study, std::size_t point) const;
    /// A sentence if settings are left out; else empty.
    std::string omission() const;
};

/// A plan belongs to at most one.
std::vector<QualitySweep> find_quality_sweeps(const Results& results, const Study& study);

/// Of the guards that a plan and its parts shoot.
std::set<std::string> guard_names(const Study& study, std::size_t plan);

/// The axes, other than `except`, that change the verdicts, the shots or the panels of any of these plans.
Indices axes_that_matter(const Results& results, const Indices& plans, std::size_t except);

}  // namespace guardsim::report
