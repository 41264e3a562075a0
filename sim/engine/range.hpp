#pragma once

#include <span>

#include "sim/plan.hpp"

namespace guardsim {

/// Where outcomes come from: random specimens, a list given by the user, or each possibility in turn.
class Range {
public:
    virtual ~Range() = default;

    /// The laboratory's guess of the median, with an error of this sd; no_value leaves the plan as written.
    virtual double guess_median(const Run& run, const Guard& guard, double error) = 0;

    /// Fires each run's `step` and adds the shots to its log.
    virtual void fire(std::span<Run* const> runs, const Guard& guard) = 0;
};

}  // namespace guardsim
