// The sampling loop.
#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "sim/tally/tally.hpp"

namespace guardsim {

struct Replications {
    std::uint64_t seed = 1;
    std::int64_t first = 0;  // a multiple of batch_size
    std::int64_t end = 0;
    const std::atomic<bool>* stop = nullptr;  // once set, the simulation throws Stopped
};

/// On the calling thread.
Tally simulate(const Experiment& experiment, const PlanShape& shape, const Replications& replications);

/// What a design needs to know of many tests.
struct TestSample {
    /// For each, the greatest threshold at which it accepts: an estimating plan's margin, or a variables
    /// plan's k. It is infinite where the plan gives its own verdict, and −infinity for a test that accepts
    /// at none.
    std::vector<double> surplus;
    int most_panels = 0;
    // Sums over the tests:
    std::int64_t accepted = 0;
    std::int64_t shots = 0;
    std::int64_t panels = 0;
    std::int64_t shots_refitted = 0;  // as Engine counts them
};

/// On all threads.
TestSample sample_tests(const Experiment& experiment, const Replications& replications);

}  // namespace guardsim
