// Walks every shot log that a small estimating or scripted plan can produce, with the plan's own code.
#pragma once

#include <atomic>
#include <optional>
#include <vector>

#include "sim/plan/outcome.hpp"
#include "sim/plan/plan.hpp"

namespace guardsim {

struct PossibleTest {
    double probability = 0;
    Outcome outcome;                  // but for its records
    std::vector<Estimate> estimates;  // one an estimator
    std::vector<double> records;
};

/// All resistances are multiplied by `strength`. The tests walked are taken from `allowance`. Nothing if they
/// would be more; if anything but the specimens is random (scatter or bias of the rig, lots, an uncertain
/// guard, an inexact guess, a draw or a reading); or if the shots on a panel differ from lone ones.
/// Once `stop` is set, it throws Stopped.
std::optional<std::vector<PossibleTest>> enumerate_tests(const Experiment& experiment, double strength,
                                                         double& allowance, const std::atomic<bool>* stop);

}  // namespace guardsim
