// The scenario that `design -o` writes.
#pragma once

#include <span>

#include "scenarios/design_scenario.hpp"

namespace guardsim {

/// The plans of these rows, swept over the truths and across the risk points.
std::string designed_file(const DesignScenario& scenario, const DesignProblem& problem,
                          std::span<const DesignRow> rows);

}  // namespace guardsim
