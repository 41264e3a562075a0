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

/// Inside a closed bracket, Newton's method can still go to and fro for ever. Then it is time to bisect.
bool is_stalling(double step, double last_move, double far_end) {
    return far_end < infinity && std::abs(step) > 0.7 * std::abs(last_move);
}

/// Newton's method, kept inside a bracket.
Summit summit_of(const Likelihood& likelihood, const Ray& ray, double t, double low = 0,
                 double high = infinity) {
    double last_move = infinity;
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
        const double from = t;
        if (inside && (low == 0 || !is_stalling(step, last_move, high))) {
            t = std::clamp(t + step, t / 8, t * 4);
        } else if (low == 0) {
            t /= 8;
        } else {
            t = std::isinf(high) ? 2 * t : (low + high) / 2;
        }
        last_move = t - from;
    }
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

double crossing(const Line& line, double eta) { return (eta - line.intercept) / line.slope; }

/// The lines that are at least as likely as `floor`, and the side on which their outermost x is wanted.
struct Region {
    const Likelihood& likelihood;
    double eta;
    double floor;
    double side;
};

struct Edge {
    double x;
    double slope;
};

/// Follows the summit from `line`, which is in the region, outwards until it sinks to the floor. The root of
/// the drop is nearly linear in the distance, so Newton's method from Wald's limit needs few steps.
Edge follow_to_edge(const Region& region, const Line& line, const Slopes& start) {
    const double side = region.side;
    const double first = crossing(line, region.eta);
    const double goal = std::sqrt(2 * std::max(start.value - region.floor, 0.0));
    double distance = goal * std::sqrt(start.information.inverse().form(1, first)) / line.slope;
    if (!std::isfinite(distance) || distance <= 0) distance = 1 / line.slope;
    double near = 0;
    double far = infinity;
    double previous = first;
    double last_move = infinity;
    Summit summit{line.slope, start.value, start.by_intercept, start.curvature};
    double near_slope = line.slope;
    for (int iteration = 0; iteration < 200; ++iteration) {
        const double x = first + side * distance;
        // The best 1/slope also moves nearly linearly with x.
        const Symmetric& h = summit.curvature;
        const double drift =
            (summit.t * (h.ab - previous * h.aa) - summit.by_intercept) / h.form(-previous, 1);
        const double stretch = 1 - drift * (x - previous) / summit.t;
        summit = summit_of(region.likelihood, {region.eta, -x, 1},
                           summit.t / (stretch > 0.5 ? std::min(stretch, 20.0) : 0.5));
        previous = x;
        // A long step can land on a lower summit than the one being followed.
        if (region.likelihood.penalized() && summit.value < region.floor - 0.01 &&
            std::abs(summit.t - near_slope) > 0.2 * near_slope) {
            const Summit other = summit_of(region.likelihood, {region.eta, -x, 1}, near_slope);
            if (other.value > summit.value) summit = other;
        }

        const double root = std::sqrt(2 * std::max(start.value - summit.value, 0.0));
        const double miss = goal - root;
        (miss > 0 ? near : far) = distance;
        if (miss > 0) near_slope = summit.t;
        const double next = distance + miss * root / (side * summit.t * summit.by_intercept);
        const bool inside = root > 0 && next >= near && next <= far;
        // A short step alone proves nothing: the profile has a cliff wherever a near step passes a shot.
        if (inside && std::abs(next - distance) < 1e-4 * distance && std::abs(miss) < 1e-3)
            return {first + side * next, summit.t};
        if (far - near < 1e-9 * near) break;
        const double from = distance;
        if (inside && !is_stalling(next - distance, last_move, far)) {
            distance = std::min(next, 10 * distance);
        } else {
            distance = std::isinf(far) ? 2 * distance : (near + far) / 2;
        }
        last_move = distance - from;
    }
    return {first + side * near, near_slope};
}

/// A penalized likelihood can have several summits on one ray. This scans the ray through `edge` both ways
/// for the highest. The likelihood alone is concave, which with a bound on the penalty ends each scan early.
Summit highest_summit(const Region& region, const Edge& edge) {
    constexpr double stride = 1.4;  // summits closer than this hardly differ in height
    const Likelihood& likelihood = region.likelihood;
    const Ray ray{region.eta, -edge.x, 1};
    const double range = likelihood.groups().back().level - likelihood.groups().front().level;
    const double greatest_penalty = likelihood.at(0, 0).penalty;
    // On a steeper line no shot's weight can have grown by more than from eta to the middle of the link.
    const double greatest_gain = greatest_penalty - likelihood.at(region.eta, 0).penalty;

    Summit best = summit_of(likelihood, ray, edge.slope);
    for (const bool steeper : {false, true}) {
        double t = edge.slope;
        double last_unpenalized = -infinity;
        bool was_climbing = false;
        for (int step = 0; step < 100; ++step) {
            const double from = t;
            t *= steeper ? stride : 1 / stride;
            const Slopes s = likelihood.at(ray.eta + t * ray.da, t);
            if (!std::isfinite(s.value)) break;
            const double unpenalized = s.value - s.penalty;
            const bool climbing = (s.by_intercept * ray.da + s.by_slope > 0) == steeper;
            const bool flat = !steeper && t * range < 0.5;
            if (climbing ? flat : was_climbing || s.value > best.value) {
                const Summit summit =
                    summit_of(likelihood, ray, t, climbing ? 0 : std::min(from, t), std::max(from, t));
                if (summit.value > best.value) best = summit;
            }
            const double bound = (unpenalized < last_unpenalized ? unpenalized : 0) +
                                 (steeper ? s.penalty + greatest_gain : greatest_penalty);
            if (flat || (bound < region.floor && !climbing)) break;
            last_unpenalized = unpenalized;
            was_climbing = climbing;
        }
    }
    return best;
}

}  // namespace

double profile_limit(const Likelihood& likelihood, const Line& line, const Slopes& top,
                     std::span<const Peak> peaks, double eta, double z) {
    const Region region{likelihood, eta, top.value - z * z / 2, z > 0 ? 1.0 : -1.0};
    if (best_flat_value(likelihood, eta, -region.side) >= region.floor) return region.side * infinity;

    Edge edge = follow_to_edge(region, line, top);
    if (!likelihood.penalized()) return edge.x;

    // Any part of the region beyond this edge is an island, which has a peak, or else crosses the edge's ray.
    const auto go_on_from = [&](const Line& start) {
        edge = follow_to_edge(region, start, likelihood.at(start.intercept, start.slope));
    };
    for (const Peak& peak : peaks) {
        const bool beyond = region.side * (crossing(peak.line, eta) - edge.x) > 0;
        if (peak.line.slope > 0 && peak.value > region.floor && beyond) go_on_from(peak.line);
    }
    for (int round = 0; round < 20; ++round) {
        const Summit summit = highest_summit(region, edge);
        if (summit.value < region.floor + 1e-5) break;
        go_on_from({line.origin, eta - summit.t * edge.x, summit.t});
    }
    return edge.x;
}

}  // namespace guardsim
