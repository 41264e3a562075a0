// Ways in which a plan can meet both risks at the two risk points, and still not protect.
#pragma once

#include "planners/design/row.hpp"

namespace guardsim {

/// Guards better than good and worse than bad are tried as far as these failure probabilities.
constexpr double best_guard_tried = 1e-12;
constexpr double worst_guard_tried = 0.999999;

/// A pass/fail plan has none: a weaker guard can only fail more of its shots.
std::vector<DesignRow::Caveat> caveats_of(const DesignProblem& problem, const FoundPlan& found);

}  // namespace guardsim
