#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sim/plan/plan.hpp"

namespace guardsim {

/// Where outcomes come from: random specimens, a list given by the user, or each possibility in turn.
class Range {
public:
    virtual ~Range() = default;

    /// The plan, or one of its parts, starts.
    virtual void begin_plan(const Plan& /*plan*/) {}

    /// The laboratory's guess of the median, with an error of this sd. Without one the plan stays as written.
    virtual std::optional<double> guess_median(const Run& run, const Guard& guard, double error) = 0;

    /// Adds the shots to each run's log.
    virtual void fire(Batch& batch, const Volleys& volleys, const Target& target) = 0;

    /// Adds one shot to each run's log, and sets its `reply.reading`.
    virtual void measure(Batch& batch, const Volleys& singles, const Target& target) = 0;

    /// Uniform in [0, 1).
    virtual double draw(const Run& run) = 0;

    /// The run's next shot at this guard meets a fresh lot.
    virtual void change_lot(const Run& /*run*/, const Guard& /*guard*/) {}

    /// A chance to stop, by throwing, between requests that fire nothing.
    virtual void pause() {}

    /// Where a rule's remarks go; null if no one reads them.
    virtual std::vector<std::string>* printed() { return nullptr; }
};

}  // namespace guardsim
