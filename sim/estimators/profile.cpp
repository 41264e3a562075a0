// Profile-likelihood limits. The profile at x is the greatest likelihood among the rising lines through
// (x, eta), which is a maximum under one linear constraint. As x goes to infinity those lines become the flat
// ones on one side of eta.
#include "sim/estimators/profile.hpp"

#include <algorithm>
#include <cmath>
#include <exception>

#include "sim/safeguarded_newton.hpp"
#include "sim/shot_summary.hpp"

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
double best_flat_value(const Likelihood& likelihood, double eta, double side) {
    const ShotSummary summary(likelihood.groups());
    const double best =
        link_quantile(likelihood.link(), summary.failures() / (summary.failures() + summary.passes()));
    const double start = side * (best - eta);
    if (likelihood.penalized()) return maximise(likelihood, {eta, side, 0}, std::max(start, 0.01)).value;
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
Maximum global_maximum(const Region& region, const Edge& edge) {
    constexpr double stride = 1.4;  // maxima closer than this hardly differ in height
    const Likelihood& likelihood = region.likelihood;
    const Constraint lines{region.eta, -edge.x, 1};
    const double range = likelihood.groups().back().level - likelihood.groups().front().level;
    const double greatest_penalty = likelihood.at(0, 0).penalty;
    // On a steeper line no shot's weight can have grown by more than from eta to the middle of the link.
    const double greatest_gain = greatest_penalty - likelihood.at(region.eta, 0).penalty;

    Maximum best = maximise(likelihood, lines, edge.slope);
    for (const bool steeper : {false, true}) {
        double t = edge.slope;
        double last_unpenalized = -infinity;
        bool was_climbing = false;
        for (int step = 0; step < 100; ++step) {
            const double from = t;
            t *= steeper ? stride : 1 / stride;
            const Slopes s = likelihood.at(lines.eta + t * lines.da, t);
            if (!std::isfinite(s.value)) break;
            const double unpenalized = s.value - s.penalty;
            const bool climbing = (s.by_intercept * lines.da + s.by_slope > 0) == steeper;
            const bool flat = !steeper && t * range < 0.5;
            if (climbing ? flat : was_climbing || s.value > best.value) {
                const Maximum local =
                    maximise(likelihood, lines, t, climbing ? 0 : std::min(from, t), std::max(from, t));
                if (local.value > best.value) best = local;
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

double outermost_crossing(const Likelihood& likelihood, const Line& line, const Slopes& top,
                          std::span<const Peak> peaks, double eta, double z) {
    const Region region{likelihood, eta, top.value - z * z / 2, z > 0 ? 1.0 : -1.0};
    if (best_flat_value(likelihood, eta, -region.side) >= region.floor) return region.side * infinity;

    Edge edge = follow_to_edge(region, line, top);
    if (!likelihood.penalized()) return edge.x;

    // Any part of the region beyond this edge is either a separate component, which holds a local maximum, or
    // else holds a line that meets the edge's constraint.
    const auto go_on_from = [&](const Line& start) {
        edge = follow_to_edge(region, start, likelihood.at(start.intercept, start.slope));
    };
    for (const Peak& peak : peaks) {
        const bool beyond = region.side * (crossing(peak.line, eta) - edge.x) > 0;
        if (peak.line.slope > 0 && peak.value > region.floor && beyond) go_on_from(peak.line);
    }
    for (int round = 0; round < 20; ++round) {
        const Maximum local = global_maximum(region, edge);
        if (local.value < region.floor + 1e-5) return edge.x;
        go_on_from({line.origin, eta - local.t * edge.x, local.t});
    }
    throw NoConvergence();
}

}  // namespace

std::optional<double> profile_limit(const Likelihood& likelihood, const Line& line, const Slopes& top,
                                    std::span<const Peak> peaks, double eta, double z) {
    try {
        return outermost_crossing(likelihood, line, top, peaks, eta, z);
    } catch (const NoConvergence&) {
        return std::nullopt;
    }
}

}  // namespace guardsim
