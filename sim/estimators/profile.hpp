#pragma once

#include <optional>

#include "sim/estimators/likelihood.hpp"

namespace guardsim {

/// The outermost x, from the line's origin, at which a rising line through (x, `eta`) is within z²/2 of the
/// likelihood of `line`, whose slopes are `top`. The sign of z picks the lower or the upper limit. Infinite
/// if unbounded, and nothing if the search does not converge. A penalized likelihood must have its groups
/// sorted, and its local maxima in `peaks`.
std::optional<double> profile_limit(const Likelihood& likelihood, const Line& line, const Slopes& top,
                                    std::span<const Peak> peaks, double eta, double z);

}  // namespace guardsim
