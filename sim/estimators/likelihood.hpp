// The binomial log likelihood of one sample, with or without Jeffreys' penalty.
#pragma once

#include <span>
#include <vector>

#include "sim/curve.hpp"
#include "sim/kernel/moments.hpp"
#include "sim/shot_group.hpp"

namespace guardsim {

/// η = intercept + slope·(x − origin), where x is the level on the family's scale.
struct Line {
    double origin = 0;
    double intercept = 0;
    double slope = 0;

    Curve curve(const Family& family) const {
        return {family.link, family.logarithmic, origin - intercept / slope, 1 / slope};
    }
};

/// A symmetric matrix over (intercept, slope).
struct Symmetric {
    double aa = 0;
    double ab = 0;
    double bb = 0;

    double determinant() const { return aa * bb - ab * ab; }
    bool is_positive() const { return aa > 0 && determinant() > 1e-13 * aa * bb; }
    double form(double a, double b) const { return aa * a * a + 2 * ab * a * b + bb * b * b; }
    Symmetric inverse() const {
        const double d = determinant();
        return {bb / d, -ab / d, aa / d};
    }
};

/// The objective and its derivatives at one line.
struct Slopes {
    double value = 0;
    double by_intercept = 0;
    double by_slope = 0;
    Symmetric curvature;    // minus the second derivatives
    Symmetric information;  // expected, without the penalty
    // The penalty's part of the first three.
    double penalty = 0;
    double penalty_by_intercept = 0;
    double penalty_by_slope = 0;
};

class Likelihood {
public:
    /// `groups` are on the family's scale, and must outlive this.
    Likelihood(Link link, bool penalized, std::span<const ShotGroup> groups, double origin);

    Link link() const { return link_; }
    bool penalized() const { return penalized_; }
    std::span<const ShotGroup> groups() const { return groups_; }

    Slopes at(double intercept, double slope) const;

private:
    Link link_;
    bool penalized_;
    std::span<const ShotGroup> groups_;
    std::vector<kernel::GroupBlock> blocks_;
};

/// What the lines without a slope reach, which bounds the searches.
struct FlatLines {
    explicit FlatLines(const Likelihood& likelihood);

    double share_failed;
    double greatest_likelihood;   // without the penalty
    double greatest_penalty = 0;  // of any line: that of the flat one through the steepest point of the link

    double bound() const { return greatest_likelihood + greatest_penalty; }
};

/// Of one shot, for the two links that may be penalized.
double information_at(Link link, double eta);

struct Peak {
    Line line;
    double value = 0;
    bool converged = false;
};

/// The local maximum above `start`, by Newton's method with step halving. Slower than the kernel's fit,
/// but sure. It gives up once it is plainly heading for one of the `known` peaks.
Peak climb(const Likelihood& likelihood, Line start, std::span<const Peak> known = {});

/// The groups on the family's scale. On a logarithmic one, levels of zero or less are left out.
std::vector<ShotGroup> on_scale(std::span<const ShotGroup> groups, bool logarithmic);

/// Without binomial coefficients, so that grouping the shots does not change it.
double log_likelihood(const Curve& curve, std::span<const ShotGroup> groups);

/// The same for the best flat line.
double flat_log_likelihood(double passes, double failures);

}  // namespace guardsim
