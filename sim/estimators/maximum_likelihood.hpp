// Helpers for the kernel's fit, shared by the estimators and by the refits that plans ask for.
#pragma once

#include "sim/estimators/likelihood.hpp"
#include "sim/shot_summary.hpp"

namespace guardsim {

/// A rough line for shots that have a fit.
Line first_guess(Link link, const ShotSummary& summary);

/// Sets one lane to start from `line`, with no memory of earlier fits.
void start_lane(kernel::FitBlock& block, std::size_t lane, const Line& line);

inline Line line_in(const kernel::FitBlock& block, std::size_t lane) {
    return {block.origin[lane], block.intercept[lane], block.slope[lane]};
}

/// Whether the kernel finished this lane. Where it did not, which is rare, `fit_surely` does the work.
inline bool has_converged(const kernel::FitBlock& block, std::size_t lane) {
    return block.wanted[lane] == 0 && block.slope[lane] > 0;
}

Line fit_surely(Link link, std::span<const ShotGroup> groups);

}  // namespace guardsim
