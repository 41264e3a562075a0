// Newton's method on the positive half-line, safeguarded by bisection (as Press et al.'s rtsafe), for a root
// that need not be bracketed at the start.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "sim/statistics.hpp"

namespace guardsim {

/// What the function says at one point.
struct NewtonProbe {
    bool root_is_above;
    double step;  // Newton's; no_value where it is not to be trusted
    /// Whether the step, if it stays inside the bracket, lands near enough to the root.
    bool step_suffices;
    /// A bracket narrower than this is near enough too.
    double bracket_tolerance;
};

struct NewtonSearch {
    double start;
    double low = 0;
    double high = infinity;
    /// The greatest factor by which one step may grow the argument.
    double most_growth;
    /// If given, the same for shrinking it. The search then also descends by this factor, in place of
    /// bisecting, until it has a lower bound above zero.
    std::optional<double> most_shrinkage{};
};

struct NewtonRoot {
    double last;  // the last point probed
    double step;  // from there to the root; zero where the bracket closed first
    bool by_step;
};

/// `probe` maps a point to a NewtonProbe. Nothing if the search does not converge.
template <class Probe>
std::optional<NewtonRoot> safeguarded_newton(const NewtonSearch& search, Probe probe) {
    constexpr int most_iterations = 200;
    constexpr double least_progress = 0.7;  // a step longer than this share of the last may be a cycle
    double x = search.start;
    double low = search.low;
    double high = search.high;
    double last_move = infinity;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
        const NewtonProbe here = probe(x);
        (here.root_is_above ? low : high) = x;
        const double next = x + here.step;
        const bool inside = next >= low && next <= high;
        if (inside && here.step_suffices) return NewtonRoot{x, here.step, true};
        if (high - low < here.bracket_tolerance) return NewtonRoot{x, 0, false};

        const bool descends = search.most_shrinkage && low == 0;
        const bool stalls =
            !descends && high < infinity && std::abs(here.step) > least_progress * std::abs(last_move);
        const double from = x;
        if (inside && !stalls) {
            x = std::clamp(next, x / search.most_shrinkage.value_or(infinity), x * search.most_growth);
        } else if (descends) {
            x /= *search.most_shrinkage;
        } else {
            x = std::isinf(high) ? 2 * x : (low + high) / 2;
        }
        last_move = x - from;
    }
    return std::nullopt;
}

}  // namespace guardsim
