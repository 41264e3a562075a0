// Least squares of the normal curve on shares of failures.
#pragma once

#include "sim/kernel/kernel.hpp"

namespace guardsim::kernel {

/// One bin from each of eight samples.
struct BinRow {
    Lanes level{};
    Lanes share{};
};

/// Eight searches for the curve Φ(intercept + slope·level).
struct SquaresBlock {
    const BinRow* bins = nullptr;
    Lanes rows{};
    Lanes steepest{};  // a search ends at this slope
    Lanes wanted{};    // 1 to search in this lane; left at 1 where it has not ended
    Lanes intercept{};
    Lanes slope{};
    Lanes damping{};
    Lanes error{};  // the result: the sum of squares
};

/// Takes up to so many steps of Levenberg and Marquardt's method. A later call goes on as if there had been
/// no break.
void descend(SquaresBlock& block, int steps);

}  // namespace guardsim::kernel
