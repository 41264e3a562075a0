// Profile-likelihood limits. The profile at x is the greatest likelihood among the rising lines through
// (x, eta), which is a maximum under one linear constraint. As x goes to infinity those lines become the flat
// ones on one side of eta.
#include "sim/estimators/profile.hpp"

#include <algorithm>
#include <cmath>
#include <exception>

#include "sim/safeguarded_newton.hpp"

namespace guardsim {
namespace {

constexpr double value_tolerance = 1e-9;     // of a log likelihood
constexpr double distance_tolerance = 1e-9;  // of a limit's distance from its estimate, relative

class NoConvergence : public std::exception {};

template <class Probe>
NewtonRoot solve(const NewtonSearch& search, Probe probe) {
    const std::optional<NewtonRoot> root = safeguarded_newton(search, probe);
    if (!root) throw NoConvergence();
    return *root;
}

/// The lines (eta + t·da, t·db) for t > 0.
struct Constraint {
    double eta;
    double da;
    double db;
};

/// A local maximum under a constraint.
struct Maximum {
    double t;
    double value;
    double by_intercept;
    Symmetric curvature;
};

Maximum maximise(const Likelihood& likelihood, const Constraint& lines, double start, double low = 0,
                 double high = infinity) {
    Slopes s;
    double rise = 0;
    const NewtonRoot root = solve(
        {.start = start, .low = low, .high = high, .most_growth = 4, .most_shrinkage = 8}, [&](double t) {
            s = likelihood.at(lines.eta + t * lines.da, t * lines.db);
            rise = std::isfinite(s.value) ? s.by_intercept * lines.da + s.by_slope * lines.db : -infinity;
            const double bend = s.curvature.form(lines.da, lines.db);
            const double step = bend > 0 ? rise / bend : no_value;
            return NewtonProbe{.root_is_above = rise > 0,
                               .step = step,
                               .step_suffices = rise * step < 1e-6 && std::abs(step) < 0.01 * t,
                               .bracket_tolerance = value_tolerance / std::abs(rise)};
        });
    if (!root.by_step) return {root.last, s.value, s.by_intercept, s.curvature};
    const double turn = s.curvature.aa * lines.da + s.curvature.ab * lines.db;
    return {root.last + root.step, s.value + rise * root.step / 2, s.by_intercept - turn * root.step,
            s.curvature};
}

/// The best flat line above `eta` (side +1) or below it (side −1).
double best_flat_value(const Summit& summit, double eta, double side) {
    const Likelihood& likelihood = summit.likelihood;
    const double start = side * (link_quantile(likelihood.link(), summit.flat.share_failed) - eta);
    if (likelihood.penalized()) return maximise(likelihood, {eta, side, 0}, std::max(start, 0.01)).value;
    return start > 0 ? summit.flat.greatest_likelihood : likelihood.at(eta, 0).value;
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
    bool is_tangent = false;  // the line is known to be a constrained maximum, at the floor
};

/// The usual way to the edge. It takes the likelihood as quadratic, goes to the edge that it would then have,
/// and does so again from there (after Venzon and Moolgavkar 1988). Nothing where that does not plainly
/// converge.
std::optional<Edge> jump_to_edge(const Region& region, Line line, Slopes here) {
    // The squared length of a step in standard errors. After a step of length s, the error of x is about
    // s³/10.
    constexpr double last_length = 1e-5;
    double longest = infinity;
    for (int jump = 0; jump < 8 && std::isfinite(here.value) && here.curvature.is_positive(); ++jump) {
        const Symmetric v = here.curvature.inverse();
        const Line peak{line.origin, line.intercept + v.aa * here.by_intercept + v.ab * here.by_slope,
                        line.slope + v.ab * here.by_intercept + v.bb * here.by_slope};
        const double z_squared = 2 * (here.value - region.floor) + v.form(here.by_intercept, here.by_slope);
        const Interval both = fieller_interval(peak, v, region.eta, z_squared);
        const double x = region.side > 0 ? both.upper : both.lower;
        if (!(z_squared > 0 && peak.slope > 0 && std::isfinite(x))) break;

        const double pull = (region.eta - peak.intercept - peak.slope * x) / v.form(1, x);
        const double slope = peak.slope + pull * (v.ab + v.bb * x);
        const Line next{line.origin, region.eta - slope * x, slope};
        const double length = here.curvature.form(next.intercept - line.intercept, next.slope - line.slope);
        if (!(slope > 0 && length < longest)) break;
        if (jump > 0 && length < last_length * std::min(z_squared, 1.0)) return Edge{x, slope, true};
        longest = length / 2;
        line = next;
        here = region.likelihood.at(line.intercept, line.slope);
    }
    return std::nullopt;
}

/// Follows the constrained maximum from `line`, which is in the region, outwards until it sinks to the floor.
/// The signed root of the drop is nearly linear in the distance, so Newton's method from Wald's limit needs
/// few steps.
Edge follow_to_edge(const Region& region, const Line& line, const Slopes& start) {
    const double side = region.side;
    const double first = crossing(line, region.eta);
    const double goal = std::sqrt(2 * std::max(start.value - region.floor, 0.0));
    double wald = goal * std::sqrt(start.information.inverse().form(1, first)) / line.slope;
    if (!std::isfinite(wald) || wald <= 0) wald = 1 / line.slope;
    double previous = first;
    Maximum best{line.slope, start.value, start.by_intercept, start.curvature};
    Edge inside{0, line.slope};  // the farthest distance known to be in the region

    const NewtonRoot root = solve({.start = wald, .most_growth = 10}, [&](double distance) {
        const double x = first + side * distance;
        // The best 1/slope also moves nearly linearly with x.
        const Symmetric& h = best.curvature;
        const double drift = (best.t * (h.ab - previous * h.aa) - best.by_intercept) / h.form(-previous, 1);
        const double stretch = 1 - drift * (x - previous) / best.t;
        best = maximise(region.likelihood, {region.eta, -x, 1},
                        best.t / (stretch > 0.5 ? std::min(stretch, 20.0) : 0.5));
        previous = x;
        // A long step can land on a lower local maximum than the one being followed.
        if (region.likelihood.penalized() && best.value < region.floor - 0.01 &&
            std::abs(best.t - inside.slope) > 0.2 * inside.slope) {
            const Maximum other = maximise(region.likelihood, {region.eta, -x, 1}, inside.slope);
            if (other.value > best.value) best = other;
        }

        const double drop = std::sqrt(2 * std::max(start.value - best.value, 0.0));
        const double miss = goal - drop;
        if (miss > 0) inside = {distance, best.t};
        const double step = drop > 0 ? miss * drop / (side * best.t * best.by_intercept) : no_value;
        // A short step alone proves nothing: the profile falls steeply wherever a steep line passes a shot.
        return NewtonProbe{.root_is_above = miss > 0,
                           .step = step,
                           .step_suffices = std::abs(step) < 1e-4 * distance && std::abs(miss) < 1e-3,
                           .bracket_tolerance = distance_tolerance * inside.x};
    });
    if (root.by_step) return {first + side * (root.last + root.step), best.t};
    return {first + side * inside.x, inside.slope};
}

/// A penalized likelihood can have several local maxima under one constraint. This scans that of `edge` both
/// ways for the highest. The likelihood alone is concave, which with a bound on the penalty ends each scan
/// early.
Maximum global_maximum(const Region& region, const Edge& edge, double greatest_penalty) {
    constexpr double stride = 1.4;  // maxima closer than this hardly differ in height
    const Likelihood& likelihood = region.likelihood;
    const Constraint lines{region.eta, -edge.x, 1};
    const double range = likelihood.groups().back().level - likelihood.groups().front().level;
    // On a steeper line no shot's weight can have grown by more than from eta to the middle of the link.
    const double greatest_gain =
        std::log(information_at(likelihood.link(), 0) / information_at(likelihood.link(), region.eta));

    Maximum best =
        edge.is_tangent ? Maximum{edge.slope, region.floor, 0, {}} : maximise(likelihood, lines, edge.slope);
    for (const bool steeper : {false, true}) {
        double t = edge.slope;
        bool was_climbing = false;
        for (int step = 0; step < 100; ++step) {
            const double from = t;
            t *= steeper ? stride : 1 / stride;
            const Slopes s = likelihood.at(lines.eta + t * lines.da, t);
            if (!std::isfinite(s.value)) break;
            const double rise = s.by_intercept * lines.da + s.by_slope;
            const bool climbing = (rise > 0) == steeper;
            const bool likelihood_falls =
                (rise > s.penalty_by_intercept * lines.da + s.penalty_by_slope) != steeper;
            const bool flat = !steeper && t * range < 0.5;
            if (climbing ? flat : was_climbing || s.value > best.value) {
                const Maximum local =
                    maximise(likelihood, lines, t, climbing ? 0 : std::min(from, t), std::max(from, t));
                if (local.value > best.value) best = local;
            }
            const double bound = (likelihood_falls ? s.value - s.penalty : 0) +
                                 (steeper ? s.penalty + greatest_gain : greatest_penalty);
            if (flat || (bound < region.floor && !climbing)) break;
            was_climbing = climbing;
        }
    }
    return best;
}

double outermost_crossing(const Summit& summit, double eta, double z) {
    const Likelihood& likelihood = summit.likelihood;
    const Region region{likelihood, eta, summit.top.value - z * z / 2, z > 0 ? 1.0 : -1.0};
    if (summit.flat.bound() >= region.floor && best_flat_value(summit, eta, -region.side) >= region.floor)
        return region.side * infinity;

    const std::optional<Edge> jumped = jump_to_edge(region, summit.line, summit.top);
    Edge edge = jumped ? *jumped : follow_to_edge(region, summit.line, summit.top);
    if (!likelihood.penalized()) return edge.x;

    // Any part of the region beyond this edge is either a separate component, which holds a local maximum, or
    // else holds a line that meets the edge's constraint.
    const auto go_on_from = [&](const Line& start) {
        edge = follow_to_edge(region, start, likelihood.at(start.intercept, start.slope));
    };
    for (const Peak& peak : summit.peaks) {
        const bool beyond = region.side * (crossing(peak.line, eta) - edge.x) > 0;
        if (peak.line.slope > 0 && peak.value > region.floor && beyond) go_on_from(peak.line);
    }
    for (int round = 0; round < 20; ++round) {
        const Maximum local = global_maximum(region, edge, summit.flat.greatest_penalty);
        if (local.value < region.floor + 1e-5) return edge.x;
        go_on_from({summit.line.origin, eta - local.t * edge.x, local.t});
    }
    throw NoConvergence();
}

}  // namespace

Interval fieller_interval(const Line& line, const Symmetric& covariance, double eta, double z_squared) {
    const double excess = line.intercept - eta;
    const double square = line.slope * line.slope - z_squared * covariance.bb;
    if (!(square > 0)) return {-infinity, infinity};  // Fieller's g ≥ 1: the slope may be zero
    const double linear = excess * line.slope - z_squared * covariance.ab;
    const double constant = excess * excess - z_squared * covariance.aa;
    const double half_width = std::sqrt(std::max(linear * linear - square * constant, 0.0));
    return {(-linear - half_width) / square, (-linear + half_width) / square};
}

std::optional<double> profile_limit(const Summit& summit, double eta, double z) {
    try {
        return outermost_crossing(summit, eta, z);
    } catch (const NoConvergence&) {
        return std::nullopt;
    }
}

}  // namespace guardsim
