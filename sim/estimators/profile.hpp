#pragma once

#include <optional>

#include "sim/estimators/estimator.hpp"
#include "sim/estimators/likelihood.hpp"

namespace guardsim {

/// A likelihood at its maximum. A penalized one must have its groups sorted, and all its local maxima in
/// `peaks`.
struct Summit {
    const Likelihood& likelihood;
    Line line;
    Slopes top;
    std::span<const Peak> peaks;
    FlatLines flat{likelihood};
};

/// The outermost x, from the line's origin, at which a rising line through (x, `eta`) is within z²/2 of the
/// summit. The sign of z picks the lower or the upper limit. Infinite if unbounded, and nothing if the search
/// does not converge.
std::optional<double> profile_limit(const Summit& summit, double eta, double z);

/// The same two limits if the log likelihood is quadratic, with this covariance. They are Fieller's: the x at
/// which the line is within z standard errors of `eta`.
Interval fieller_interval(const Line& line, const Symmetric& covariance, double eta, double z_squared);

}  // namespace guardsim
