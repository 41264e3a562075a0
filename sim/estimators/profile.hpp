#pragma once

#include "sim/estimators/likelihood.hpp"

namespace guardsim {

/// The x, from the line's origin, at which the best rising line through (x, `eta`) is z²/2 less likely than
/// `line`, whose slopes are `top`. The sign of z picks the lower or the upper limit. Infinite if unbounded.
double profile_limit(const Likelihood& likelihood, const Line& line, const Slopes& top, double eta, double z);

}  // namespace guardsim
