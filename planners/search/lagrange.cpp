#include "planners/search/lagrange.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace guardsim {
namespace {

using Polygon = std::vector<Prices>;

/// Empty once the polygon has no area left.
std::optional<Prices> centroid(const Polygon& polygon) {
    double area = 0;
    Prices moment;
    for (std::size_t i = 2; i < polygon.size(); ++i) {
        const Prices a = polygon[0];
        const Prices b = polygon[i - 1];
        const Prices c = polygon[i];
        const double triangle =
            std::abs((b.alpha - a.alpha) * (c.beta - a.beta) - (c.alpha - a.alpha) * (b.beta - a.beta));
        area += triangle;
        moment.alpha += triangle * (a.alpha + b.alpha + c.alpha) / 3;
        moment.beta += triangle * (a.beta + b.beta + c.beta) / 3;
    }
    if (!(area > 0)) return std::nullopt;
    return Prices{moment.alpha / area, moment.beta / area};
}

/// The part of a convex polygon that lies uphill of `point`.
Polygon uphill_part(const Polygon& polygon, Prices point, Prices slope) {
    const auto height = [&](Prices corner) {
        return (corner.alpha - point.alpha) * slope.alpha + (corner.beta - point.beta) * slope.beta;
    };
    Polygon part;
    for (std::size_t i = 0; i < polygon.size(); ++i) {
        const Prices from = polygon[i];
        const Prices to = polygon[(i + 1) % polygon.size()];
        if (height(from) >= 0) part.push_back(from);
        if ((height(from) >= 0) == (height(to) >= 0)) continue;
        const double share = height(from) / (height(from) - height(to));
        part.push_back({std::lerp(from.alpha, to.alpha, share), std::lerp(from.beta, to.beta, share)});
    }
    return part;
}

}  // namespace

Boundary cheapest_boundary(Prices prices, const RiskPoints& risks, int cap) {
    // The costs from a state on are weighted by its likelihoods at good and at bad, scaled to a sum of 1.
    const double fall = std::log1p(-risks.good) - std::log1p(-risks.bad);
    const double rise = std::log(risks.bad) - std::log(risks.good) + fall;
    const double reject_price = std::max(prices.alpha / risks.alpha, 1e-300);
    const double accept_price = std::max(prices.beta / risks.beta, 1e-300);
    const auto weights = [&](int shots, int failures) {
        const double log_ratio = failures * rise - shots * fall;
        const double odds = std::exp(-std::abs(log_ratio));
        const double likelier = 1 / (1 + odds);
        return log_ratio < 0 ? AtRiskPoints{likelier, odds * likelier}
                             : AtRiskPoints{odds * likelier, likelier};
    };
    const auto stopping_cost = [&](AtRiskPoints weight) {
        return std::min(reject_price * weight.good, accept_price * weight.bad);
    };
    const auto most_accepted = [&](int shots) {
        const double even = (std::log(reject_price) - std::log(accept_price) + shots * fall) / rise;
        return static_cast<int>(std::floor(std::clamp<double>(even, -1, shots)));
    };

    Boundary boundary(cap + 1);
    boundary[cap] = {most_accepted(cap), most_accepted(cap) + 1};
    std::vector<double> cost(cap + 1);  // from each open state on; overwritten in place, shot by shot
    for (int n = cap - 1; n > 0; --n) {
        const Limits next = boundary[n + 1];
        const auto next_cost = [&](int f) {
            return f > next.accept && f < next.reject ? cost[f] : stopping_cost(weights(n + 1, f));
        };
        // A shot is wasted if both its outcomes lead to the same verdict, so only these counts can go on.
        Limits limits{most_accepted(n), most_accepted(n) + 1};
        for (int f = std::max(next.accept, 0); f < std::min(next.reject, n + 1); ++f) {
            const AtRiskPoints weight = weights(n, f);
            const double fail = weight.good * risks.good + weight.bad * risks.bad;
            const double go_on = 1 + fail * next_cost(f + 1) + (1 - fail) * next_cost(f);
            cost[f] = std::min(go_on, stopping_cost(weight));
            if (go_on < stopping_cost(weight)) {
                limits = {std::min(limits.accept, f - 1), std::max(limits.reject, f + 1)};
            }
        }
        boundary[n] = limits;
    }
    return boundary;
}

DualBound dual_bound(const RiskPoints& risks, int cap) {
    // The bound is concave in the prices, and its slope is the excess of each risk. So a cut through the
    // centroid of the prices still in question discards about half of them (Levin's method).
    constexpr int cuts = 72;
    const double highest = 1000.0 * cap;
    Polygon in_question{{0, 0}, {highest, 0}, {highest, highest}, {0, highest}};
    DualBound best{.prices = {}, .cost = 2};  // with free risks, one shot at each risk point
    for (int cut = 0; cut < cuts; ++cut) {
        const std::optional<Prices> prices = centroid(in_question);
        if (!prices) break;
        const Figures figures = figures_of(cheapest_boundary(*prices, risks, cap), risks);
        const double allowance = (prices->alpha + prices->beta) * (1 + risk_tolerance);
        const double bound = priced_cost(figures, *prices, risks) - allowance;
        if (bound > best.cost) best = {*prices, bound};
        const Prices slope{figures.alpha / risks.alpha - 1, figures.beta / risks.beta - 1};
        in_question = uphill_part(in_question, *prices, slope);
    }
    best.cost *= 1 - 1e-10;  // a plan can attain the bound, and rounding must not lift it above that plan
    return best;
}

}  // namespace guardsim
