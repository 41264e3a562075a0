// One test, shot by shot.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "sim/plan/plan.hpp"

namespace guardsim {

struct TracedShot : Shot {
    int panel = 1;  // counted over all parts
    double reading = no_value;
};

struct Trace {
    std::vector<TracedShot> shots;     // of all parts, in order
    std::optional<double> next_level;  // where the outcomes ran out before the plan's end
    Verdict verdict = Verdict::undecided;
    bool stop_unmet = false;
    std::vector<Estimate> estimates;  // one an estimator, if an estimating plan came to its end
};

/// The very replication that a run with this seed simulates. They count from 0 here.
Trace trace_replication(const Experiment& experiment, std::uint64_t seed, std::int64_t replication);

/// The plan's answers to given outcomes, as far as it wants them. Levels are rounded and clipped, but
/// nothing is drawn: there is no scatter and no guess.
Trace trace_outcomes(const Experiment& experiment, const std::vector<bool>& outcomes);

}  // namespace guardsim
