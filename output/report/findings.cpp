#include "output/report/findings.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace guardsim::report {
namespace {

/// Exact values that are reached by different sums agree only this well.
constexpr double rounding = 1e-9;

double logit(double p) { return std::log(p / (1 - p)); }

/// An OC curve is nearly straight in the log odds of both probabilities. 0 and 1 have none.
double interpolate(const OcPoint& a, const OcPoint& b, double level) {
    const auto part = [](double from, double to, double at) {
        return from == to ? 0 : (at - from) / (to - from);
    };
    const double from = logit(a.failure_probability);
    const double to = logit(b.failure_probability);
    const double straight = std::clamp(part(a.accept.value, b.accept.value, level), 0.0, 1.0);
    if (!std::isfinite(from + to)) return std::lerp(a.failure_probability, b.failure_probability, straight);
    const double along = std::isfinite(logit(a.accept.value) + logit(b.accept.value))
                             ? part(logit(a.accept.value), logit(b.accept.value), logit(level))
                             : straight;
    return 1 / (1 + std::exp(-std::lerp(from, to, std::clamp(along, 0.0, 1.0))));
}

/// Halves the interval, which also finds a jump: a plan whose levels follow the guard has those.
std::optional<Crossing> solve(OcPoint a, OcPoint b, double level, const ExactCurve& exact) {
    constexpr int most_halvings = 30;
    const bool rising = b.accept.value > a.accept.value;
    const auto is_steep = [&] { return std::abs(a.accept.value - b.accept.value) > 0.01; };
    for (int i = 0; i < most_halvings; ++i) {
        if (!is_steep() && b.failure_probability < 1.01 * a.failure_probability) break;
        const std::optional<OcPoint> middle = exact(std::midpoint(a.axis_value, b.axis_value));
        if (!middle) return std::nullopt;
        ((middle->accept.value > level) == rising ? b : a) = *middle;
    }
    return Crossing{is_steep() ? Crossing::Kind::jump : Crossing::Kind::solved, interpolate(a, b, level),
                    rising};
}

/// Steps of 1, 2, 5, 10 are, unless the curve is steep there.
bool are_close(const OcPoint& a, const OcPoint& b) {
    const double step = logit(b.failure_probability) - logit(a.failure_probability);
    return step <= 0.05 || (step <= 1 && std::abs(logit(a.accept.value) - logit(b.accept.value)) <= 3);
}

Crossing crossing_between(const OcPoint& a, const OcPoint& b, double level, const ExactCurve& exact) {
    using enum Crossing::Kind;
    const bool rising = b.accept.value > a.accept.value;
    for (const OcPoint& end : {a, b}) {
        if (end.accept.error == 0 && std::abs(end.accept.value - level) < rounding)
            return {solved, end.failure_probability, rising};
    }
    if (exact && a.accept.error == 0 && b.accept.error == 0) {
        if (const std::optional<Crossing> found = solve(a, b, level, exact)) return *found;
    }
    return {are_close(a, b) ? interpolated : bracketed, interpolate(a, b, level), rising};
}

}  // namespace

double best_value(const Figure& figure) { return std::isnan(figure.exact) ? figure.value : figure.exact; }

Uncertain Uncertain::of_mean(const Figure& figure) {
    if (!std::isnan(figure.exact)) return {figure.exact, 0};
    return {figure.value, std::isnan(figure.mcse) ? infinity : 3 * figure.mcse};
}

Uncertain Uncertain::of_share(const Figure& figure, std::int64_t replications) {
    Uncertain share = of_mean(figure);
    if (std::isnan(figure.exact)) share.error = std::max(share.error, 3 / static_cast<double>(replications));
    return share;
}

std::vector<Crossing> crossings(std::span<const OcPoint> curve, double level, const ExactCurve& exact) {
    std::vector<OcPoint> known(curve.begin(), curve.end());
    std::erase_if(known, [](const OcPoint& p) { return std::isnan(p.failure_probability + p.accept.value); });
    if (known.size() < 2) return {};
    const auto excess = [&](std::size_t i) { return known[i].accept.value - level; };
    const auto is_end = [&](std::size_t i) { return i == 0 || i + 1 == known.size(); };
    const auto is_above = [&](std::size_t i) {
        // An end that lies on the level counts as having crossed it.
        if (is_end(i) && std::abs(excess(i)) < rounding) return excess(i == 0 ? 1 : i - 1) < 0;
        return excess(i) > 0;
    };
    std::vector<Crossing> found;
    std::size_t last_clear = 0;
    for (std::size_t i = 1; i < known.size(); ++i) {
        if (!is_end(i) && std::abs(excess(i)) <= known[i].accept.error + rounding) continue;
        if (is_above(i) != is_above(last_clear)) {
            std::size_t past = last_clear + 1;
            while (is_above(past) != is_above(i)) ++past;
            Crossing& crossing =
                found.emplace_back(crossing_between(known[past - 1], known[past], level, exact));
            crossing.low = known[last_clear].failure_probability;
            crossing.high = known[i].failure_probability;
        }
        last_clear = i;
    }
    return found;
}

bool meets(double failure_probability, double ir_probability) {
    return failure_probability <= ir_probability * (1 + 1e-6);
}

std::optional<std::size_t> good_place(std::span<const double> probabilities, double ir_probability) {
    const auto good =
        std::ranges::count_if(probabilities, [&](double p) { return meets(p, ir_probability); });
    if (good == 0) return std::nullopt;
    return good - 1;
}

std::optional<std::size_t> bad_place(std::span<const double> probabilities, double ir_probability) {
    const auto first_bad =
        std::ranges::find_if_not(probabilities, [&](double p) { return meets(p, ir_probability); });
    if (first_bad == probabilities.end()) return std::nullopt;
    const double target = std::min(10 * ir_probability, (1 + ir_probability) / 2);
    return std::ranges::min_element(first_bad, probabilities.end(), {},
                                    [&](double p) { return std::abs(std::log(p / target)); }) -
           probabilities.begin();
}

std::optional<RiskPlaces> risk_places(std::span<const double> probabilities, double ir_probability) {
    const std::optional<std::size_t> good = good_place(probabilities, ir_probability);
    const std::optional<std::size_t> bad = bad_place(probabilities, ir_probability);
    // A guard that never fails tests no pass/fail plan.
    if (!good || !bad || probabilities[*good] == 0) return std::nullopt;
    return RiskPlaces{*good, *bad};
}

Standing standing(const Costs& plan, const Costs& rival) {
    bool gains = false;
    bool in_doubt = false;
    for (std::size_t i = 0; i < plan.size(); ++i) {
        const double gain = rival[i].value - plan[i].value;
        const double error = std::hypot(plan[i].error, rival[i].error);
        if (!(gain >= -error - rounding)) return Standing::not_better;
        const bool is_clear = gain > error + rounding;
        gains |= is_clear;
        in_doubt |= !is_clear && error > 0;
    }
    return !gains ? Standing::not_better : in_doubt ? Standing::too_close : Standing::better;
}

}  // namespace guardsim::report
