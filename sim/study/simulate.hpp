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

/// For each replication, the greatest threshold at which it accepts: an estimating plan's margin, or a
/// variables plan's k. It is −infinity for a test that accepts at none. On all threads.
std::vector<double> simulate_surplus(const Experiment& experiment, const Replications& replications);

}  // namespace guardsim
