#pragma once

#include "sim/tally/figures.hpp"

namespace guardsim {

/// Sets `exact` wherever it can be computed by walking at most `most_tests` tests of estimating plans.
void add_exact_figures(const Experiment& experiment, double most_tests, PlanFigures& figures);

}  // namespace guardsim
