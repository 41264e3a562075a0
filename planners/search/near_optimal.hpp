// Multipliers reach only some plans, and seldom one that uses up both risks. Local moves close the gap.
#pragma once

#include <optional>

#include "planners/search/lagrange.hpp"

namespace guardsim {

/// The cheapest plan found that meets the risks under the cap. It costs no more than any of `rivals`,
/// which must meet them.
std::optional<DesignedPlan> near_optimal_plan(const RiskPoints& risks, int cap, const DualBound& dual,
                                              const std::vector<DesignedPlan>& rivals);

}  // namespace guardsim
