// The smallest changes to a boundary, and what each does to its figures.
#pragma once

#include "planners/search/boundary.hpp"

namespace guardsim {

/// New limits after `shots` shots, which change the decision for one count of failures.
struct Move {
    int shots = 0;
    Limits limits;
    Figures change;  // exact for this move alone
};

/// Every move that lowers the cost or a risk noticeably, from one pass forward and one back.
std::vector<Move> local_moves(const Boundary& boundary, const RiskPoints& risks);

}  // namespace guardsim
