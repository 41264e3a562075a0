// Does a family of curves fit the shots? The tests are calibrated by simulating from the fit, so they hold
// for single shots and small groups, where the deviance has no chi-squared distribution.
#pragma once

#include <optional>
#include <vector>

#include "sim/estimators/estimator.hpp"

namespace guardsim {

/// The shots at one level, of which far more or far fewer failed than the curve allows.
struct UnexplainedShots {
    ShotGroup group;
    double expected_failures;
};

struct CurveCheck {
    static constexpr double significance = 0.02;

    /// The least of three one-sided p-values, times three: for the deviance over classes of levels, and for
    /// what the fit gains by leaving out the lowest failure or the highest pass.
    double p_value = 1;
    bool is_below_resolution = false;  // no simulated log was as extreme, so the true p-value is smaller
    double deviance = 0;
    int degrees_of_freedom = 0;
    std::vector<UnexplainedShots> unexplained;  // by rising level; none if it fits

    bool fits() const { return p_value >= significance; }
};

/// Of the family's maximum-likelihood curve; nothing if there is none. It always draws the same random
/// numbers.
std::optional<CurveCheck> check_curve(const Family& family, const Sample& sample);

/// Where the shots all but rule out every sd within the prior's bounds, the kind that they call for instead:
/// "greater" or "smaller". Empty otherwise. The posterior must have no obstacle.
std::string_view sd_called_for(const Family& family, const Sample& sample, const Prior& prior);

/// The IRs of the families whose likelihood is about as high as the best one's.
struct RivalShapes {
    struct Shape {
        const Estimator* estimator;
        double ir;
    };
    Shape lowest;
    Shape highest;
    bool disagree;  // by more than 1.5 sd, or a quarter of the IR50
};

std::optional<RivalShapes> rival_shapes(const Sample& sample, double ir_probability);

}  // namespace guardsim
