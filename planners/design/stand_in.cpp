#include "planners/design/stand_in.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "planners/plan_keys.hpp"
#include "sim/study/parallel.hpp"

namespace guardsim {
namespace {

double strictly_inside(double probability) { return std::clamp(probability, 1e-300, 1 - 1e-15); }

double shot_failure(const Rig& rig, const Guard& guard, double level, const Circumstances& given) {
    const double over_scatter = rig.failure_probability(guard, rig.aim(level), given);
    return std::isnan(over_scatter) ? rig.failure_when_acting(guard, rig.aim(level), given) : over_scatter;
}

/// The failure probability of a shot that lots and laboratories exceed (`upward`), or stay below, with the
/// chance `share`. Where both vary it is the extreme on a circle of their two normal deviates, which is
/// close.
double extreme_lot(const PossibleTruth& truth, double failure_probability, double share, bool upward) {
    constexpr int directions = 32;
    const Guard guard = moved_guard(truth.guard, failure_probability, truth.requirement);
    const double radius = -normal_quantile(share);
    double extreme = upward == (radius > 0) ? 0 : 1;
    for (int i = 0; i < directions; ++i) {
        const double angle = 2 * std::numbers::pi * i / directions;
        const double p = shot_failure(
            truth.rig, guard, truth.requirement.level,
            {1, guard.lot_sd * radius * std::cos(angle), truth.rig.bias_sd * radius * std::sin(angle)});
        extreme = upward == (radius > 0) ? std::max(extreme, p) : std::min(extreme, p);
    }
    return extreme;
}

}  // namespace

StandIn::StandIn(const DesignProblem& problem, double bad, std::vector<double> levels)
    : problem_(problem),
      bad_(bad),
      levels_(std::move(levels)),
      good_guards_(problem.truths.size()),
      bad_guards_(problem.truths.size()) {
    for_each_in_parallel(2 * problem.truths.size(), problem.stop, [&](std::size_t index) {
        const PossibleTruth& truth = problem.truths[index / 2];
        const bool is_good = index % 2 == 0;
        const double own = is_good ? problem.risks.good : bad;
        const Guard guard = moved_guard(truth.guard, own, truth.requirement);
        for (const double level : levels_) {
            const double p = shot_failure(truth.rig, guard, level, {});
            const bool is_own = std::abs(p - own) < 1e-11 * own;  // but for the rounding of the guard's move
            (is_good ? good_guards_ : bad_guards_)[index / 2].central.push_back(is_own ? own
                                                                                       : strictly_inside(p));
        }
    });
}

double StandIn::Side::at(std::size_t level) const {
    return offset == 0 ? central[level]
                       : strictly_inside(normal_cdf(normal_quantile(central[level]) + offset));
}

std::optional<RiskPoints> StandIn::at(std::size_t level) const {
    RiskPoints points{0, 1, problem_.risks.alpha, problem_.risks.beta};
    for (const Side& guard : good_guards_) points.good = std::max(points.good, guard.at(level));
    for (const Side& guard : bad_guards_) points.bad = std::min(points.bad, guard.at(level));
    return points.good < points.bad ? std::optional(points) : std::nullopt;
}

void StandIn::correct(const FoundPlan& found, double caution) {
    const CountingPlan& plan = *found.counting();
    const auto level =
        static_cast<std::size_t>(plan.level ? std::ranges::find(levels_, *plan.level) - levels_.begin() : 0);
    const auto match = [&](Side& side, Branch OperatingPoint::*error, Risk risk, double limit) {
        // A simulated risk must be confirmed two standard errors below its limit, so it is aimed three below.
        const double wanted =
            std::clamp((risk.value + 3 * risk.error_at(limit)) * (1 + caution), 1e-6 * limit, 0.999);
        const double probit = find_root(
            [&](double z) {
                return (operating_point(plan.stages, strictly_inside(normal_cdf(z))).*error).probability -
                       wanted;
            },
            -30, 8);
        const double offset = probit - normal_quantile(side.central[level]);
        // A risk too small to be measured says only that this guard does not matter to this plan.
        const bool is_measured = risk.value > std::max(1e-6 * limit, risk.error_at(limit));
        const bool is_milder = (error == &OperatingPoint::rejected) == (offset < side.offset);
        if (is_measured || is_milder) side.offset = offset;
    };
    for (std::size_t truth = 0; truth < good_guards_.size(); ++truth) {
        const Performance& good = found.assessment.good[truth];
        const Performance& bad = found.assessment.bad[truth];
        match(good_guards_[truth], &OperatingPoint::rejected, {good.not_accepted, truth, good.replications},
              problem_.risks.alpha);
        match(bad_guards_[truth], &OperatingPoint::accepted, {bad.accepted, truth, bad.replications},
              problem_.risks.beta);
    }
}

std::optional<std::string> obstacle(const DesignProblem& problem, double bad) {
    std::pair<double, const PossibleTruth*> good_lot{-1, nullptr};
    std::pair<double, const PossibleTruth*> bad_lot{2, nullptr};
    for (const PossibleTruth& truth : problem.truths) {
        const double high = extreme_lot(truth, problem.risks.good, problem.risks.alpha, true);
        const double low = extreme_lot(truth, bad, problem.risks.beta, false);
        if (high > good_lot.first) good_lot = {high, &truth};
        if (low < bad_lot.first) bad_lot = {low, &truth};
    }
    if (good_lot.first < bad_lot.first) return std::nullopt;

    const auto fails = [](const std::pair<double, const PossibleTruth*>& lot) {
        return fmt::format(
            "{:.3g}% of shots{}", 100 * lot.first,
            lot.second->guard_and_rig.empty() ? "" : " (with " + lot.second->guard_and_rig + ")");
    };
    std::vector<std::string> causes;
    if (good_lot.second->guard.lot_sd + bad_lot.second->guard.lot_sd > 0)
        causes.emplace_back("lots (lot_sd)");
    if (good_lot.second->rig.bias_sd + bad_lot.second->rig.bias_sd > 0)
        causes.emplace_back("laboratories (rig.bias_sd)");
    if (causes.empty()) {
        return fmt::format(
            "no number of shots at the required level can meet the risks, because of the rig: a good guard "
            "fails {}, and a bad one {}",
            fails(good_lot), fails(bad_lot));
    }
    return fmt::format(
        "no number of shots at the required level can meet the risks, because {} vary too much: in {} of "
        "tests a good guard fails at least {}, and in {} a bad one at most {}{}",
        listed(causes), percent(problem.risks.alpha), fails(good_lot), percent(problem.risks.beta),
        fails(bad_lot), causes.size() > 1 ? ". Since both vary, this rests on an approximation" : "");
}

}  // namespace guardsim
