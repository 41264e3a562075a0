// Profile-likelihood limits. The lines through (x, eta) form a ray in (intercept, slope), which starts at
// the flat line (eta, 0). As x goes to infinity the ray turns into the flat lines on one side of that.
#include "sim/estimators/profile.hpp"

#include <algorithm>
#include <cmath>

#include "sim/shot_summary.hpp"

namespace guardsim {
namespace {

/// The lines (eta + t·da, t·db) for t > 0.
struct Ray {
    double eta;
    double da;
    double db;
};

struct Summit {
    double t;
    double value;
    double by_intercept;
    Symmetric curvature;
};

/// Newton's method, kept inside a bracket.
Summit summit_of(const Likelihood& likelihood, const Ray& ray, double t) {
    double low = 0;
    double high = infinity;
    for (int iteration = 0;; ++iteration) {
        const Slopes s = likelihood.at(ray.eta + t * ray.da, t * ray.db);
        const double rise =
            std::isfinite(s.value) ? s.by_intercept * ray.da + s.by_slope * ray.db : -infinity;
        const double bend = s.curvature.form(ray.da, ray.db);
        (rise > 0 ? low : high) = t;
        const double step = bend > 0 ? rise / bend : no_value;
        const bool inside = t + step >= low && t + step <= high;
        if (inside && rise * step < 1e-6 && std::abs(step) < 0.01 * t) {
            const double turn = s.curvature.aa * ray.da + s.curvature.ab * ray.db;
            return {t + step, s.value + rise * step / 2, s.by_intercept - turn * step, s.curvature};
        }
        if (std::abs(rise) * (high - low) < 1e-9 || iteration == 100)
            return {t, s.value, s.by_intercept, s.curvature};
        if (inside) {
            t = std::clamp(t + step, t / 8, t * 4);
        } else if (low == 0) {
            t /= 8;
        } else {
            t = std::isinf(high) ? 2 * t : (low + high) / 2;
        }
    }
}

/// A penalized likelihood can have several summits on one ray.
Summit highest_summit(const Likelihood& likelihood, const Ray& ray, double t) {
    Summit best = summit_of(likelihood, ray, t);
    if (!likelihood.penalized()) return best;
    for (const double factor : {1.0 / 6, 4.0}) {
        const Summit other = summit_of(likelihood, ray, t * factor);
        if (other.value > best.value + 1e-7) best = other;
    }
    return best;
}

/// The best flat line above `eta` (side +1) or below it (side −1).
double best_flat_value(const Likelihood& likelihood, double eta, double side) {
    const ShotSummary summary(likelihood.groups());
    const double best =
        link_quantile(likelihood.link(), summary.failures() / (summary.failures() + summary.passes()));
    const double start = side * (best - eta);
    if (likelihood.penalized()) return summit_of(likelihood, {eta, side, 0}, std::max(start, 0.01)).value;
    return start > 0 ? flat_log_likelihood(summary.passes(), summary.failures())
                     : likelihood.at(eta, 0).value;
}

}  // namespace

double profile_limit(const Likelihood& likelihood, const Line& line, const Slopes& top, double eta,
                     double z) {
    const double side = z > 0 ? 1 : -1;
    if (best_flat_value(likelihood, eta, -side) >= top.value - z * z / 2) return side * infinity;

    // The signed root of the drop is nearly linear in the distance, so Newton's method from Wald's limit
    // needs few steps.
    const double estimate = (eta - line.intercept) / line.slope;
    double distance = std::abs(z) * std::sqrt(top.information.inverse().form(1, estimate)) / line.slope;
    if (!(distance > 0 && distance < infinity)) distance = 1 / line.slope;
    double near = 0;
    double far = infinity;
    double previous = estimate;
    Summit summit{line.slope, top.value, 0, top.curvature};
    for (int iteration = 0; iteration < 200; ++iteration) {
        const double x = estimate + side * distance;
        // The best 1/slope also moves nearly linearly with x.
        const Symmetric& h = summit.curvature;
        const double drift =
            (summit.t * (h.ab - previous * h.aa) - summit.by_intercept) / h.form(-previous, 1);
        const double stretch = 1 - drift * (x - previous) / summit.t;
        summit = highest_summit(likelihood, {eta, -x, 1},
                                summit.t / (stretch > 0.5 ? std::min(stretch, 20.0) : 0.5));
        previous = x;

        const double root = std::sqrt(2 * std::max(top.value - summit.value, 0.0));
        const double miss = std::abs(z) - root;
        (miss > 0 ? near : far) = distance;
        const double next = distance + miss * root / (side * summit.t * summit.by_intercept);
        const bool inside = root > 0 && next >= near && next <= far;
        if (inside && std::abs(next - distance) < 1e-4 * distance) return estimate + side * next;
        if (far - near < 1e-9 * near) break;
        distance =
            inside ? std::min(next, 10 * distance) : (std::isinf(far) ? 2 * distance : (near + far) / 2);
    }
    return estimate + side * distance;
}

}  // namespace guardsim
