// The cheapest form of a user's plan that meets both risks: its size, its threshold and any tuned keys.
#pragma once

#include "planners/design/candidate.hpp"

namespace guardsim {

/// Without --max-shots, a candidate may have this many.
constexpr int default_candidate_cap = 500;

/// Unless the risks are exact, they are confirmed on tests that the search never saw.
DesignRow size_candidate(const DesignProblem& problem, const Candidate& candidate);

}  // namespace guardsim
