// Walks every shot log that a small estimating plan can produce, with the plan's own code.
#pragma once

#include <optional>
#include <vector>

#include "sim/plan/outcome.hpp"
#include "sim/plan/plan.hpp"

namespace guardsim {

struct PossibleTest {
    double probability = 0;
    Outcome outcome;
    std::vector<Estimate> estimates;  // one an estimator
};

/// An upper bound on the tests that `enumerate_tests` would walk. Infinite where anything but the specimens
/// is random: scatter or bias of the rig, lots, an uncertain guard, or an inexact guess; and where the shots
/// on a panel differ from lone ones.
double test_count(const Experiment& experiment);

/// All resistances are multiplied by `strength`. Nothing if the plan measures or draws.
std::optional<std::vector<PossibleTest>> enumerate_tests(const Experiment& experiment, double strength);

}  // namespace guardsim
