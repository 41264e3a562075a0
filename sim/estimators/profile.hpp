#pragma once

#include "sim/estimators/likelihood.hpp"

namespace guardsim {

/// The outermost x, from the line's origin, at which a rising line through (x, `eta`) is within z²/2 of the
/// likelihood of `line`, whose slopes are `top`. The sign of z picks the lower or the upper limit. Infinite
/// if unbounded. A penalized likelihood must have its groups sorted, and its local maxima in `peaks`.
double profile_limit(const Likelihood& likelihood, const Line& line, const Slopes& top,
                     std::span<const Peak> peaks, double eta, double z);

}  // namespace guardsim
