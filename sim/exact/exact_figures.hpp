#pragma once

#include <atomic>

#include "sim/tally/figures.hpp"

namespace guardsim {

/// Sets `exact` wherever it can be computed by walking at most `most_tests` tests of estimating plans.
/// Once `stop` is set, the walk throws Stopped.
void add_exact_figures(const Experiment& experiment, double most_tests, PlanFigures& figures,
                       const std::atomic<bool>* stop = nullptr);

}  // namespace guardsim
