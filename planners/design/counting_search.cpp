#include "planners/design/counting_search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "planners/design/effort.hpp"
#include "planners/search/digits.hpp"
#include "planners/search/whole_stages.hpp"
#include "sim/size_limits.hpp"

namespace guardsim {
namespace {

using Single = CountingPlan::Single;

/// Wald's approximation of a sequential test's mean shots, at good plus at bad.
double wald_cost(const RiskPoints& points) {
    const auto divergence = [](double p, double q) {
        return p * std::log(p / q) + (1 - p) * (std::log1p(-p) - std::log1p(-q));
    };
    return divergence(points.alpha, 1 - points.beta) / divergence(points.good, points.bad) +
           divergence(points.beta, 1 - points.alpha) / divergence(points.bad, points.good);
}

/// The levels at which the guards differ, the most promising first.
std::vector<std::size_t> levels_by_promise(const StandIn& stand_in) {
    std::vector<std::pair<double, std::size_t>> costs;
    for (std::size_t level = 0; level < stand_in.level_count(); ++level) {
        const std::optional<RiskPoints> points = stand_in.at(level);
        const double cost = points ? wald_cost(*points) : no_value;
        if (points) costs.emplace_back(cost >= 0 ? cost : infinity, level);
    }
    std::ranges::sort(costs);
    std::vector<std::size_t> levels(costs.size());
    std::ranges::transform(costs, levels.begin(), &std::pair<double, std::size_t>::second);
    return levels;
}

}  // namespace

std::vector<double> over_test_levels(const DesignProblem& problem) {
    constexpr double most_levels = 1000;
    const PossibleTruth& first = problem.truths.front();
    const double required = first.requirement.level;
    double least_sd = infinity;
    double top = infinity;
    for (const PossibleTruth& truth : problem.truths) {
        const Guard good = moved_guard(truth.guard, problem.risks.good, truth.requirement);
        least_sd = std::min(least_sd, good.curve->sd());
        top = std::min({top, good.quantile(0.99), truth.rig.max_level});
    }
    double step = std::pow(10.0, std::floor(std::log10(least_sd * (1 + 1e-9) / 10)));
    while ((top - required) / step > most_levels) step *= 10;
    std::vector<double> levels{required};
    const double first_multiple = std::floor(required / step) + 1;
    for (int i = 0; i <= most_levels && (first_multiple + i) * step <= top; ++i) {
        const double level = with_digits(first.rig.round((first_multiple + i) * step), 12);
        if (level > levels.back() && level <= top) levels.push_back(level);
    }
    return levels;
}

CountingSearch::CountingSearch(const DesignProblem& problem, double bad, std::vector<double> levels,
                               std::optional<int> cap)
    : problem_(problem), stand_in_(problem, bad, std::move(levels)), cap_(cap) {}

/// Of equally small plans, that at the lowest level, which leans least on the guard's shape.
std::optional<CountingPlan> CountingSearch::propose_single(int most) const {
    std::optional<std::pair<SinglePlan, std::size_t>> best;
    if (problem_.panels) most = *cap_;
    for (const std::size_t level : levels_by_promise(stand_in_)) {
        RiskTables tables(*stand_in_.at(level));
        // Wald's figure is a lower bound, so no later level can do better.
        if (wald_cost(tables.risks) > 2.01 * (best ? best->first.shots : most) &&
            tables.risks.alpha + tables.risks.beta < 1)
            break;
        const std::optional<SinglePlan> plan = smallest_single_plan(tables, best ? best->first.shots : most);
        if (plan && (!best || plan->shots < best->first.shots || level < best->second)) best = {*plan, level};
    }
    if (!best) return std::nullopt;
    return CountingPlan::of({best->first.shots, best->first.allowed_failures}, stand_in_.level(best->second));
}

std::optional<CountingPlan> CountingSearch::propose_at(PassFailFamily family, std::size_t level,
                                                       std::optional<int> cap) {
    const RiskPoints points = *stand_in_.at(level);
    const bool is_known = designs_.near_optimal && designs_.risks == points && (!cap || designs_.cap == *cap);
    // Where the stand-in is the truth, one search serves all families.
    const bool is_reused = problem_.has_independent_shots() && !problem_.panels;
    if (!is_known)
        designs_ = design_pass_fail(points, cap, is_reused ? PassFailFamily::near_optimal : family);
    const std::optional<DesignedPlan>& plan = designs_.of(family);
    if (!plan) return std::nullopt;
    CountingPlan found{plan->stages, stand_in_.level(level)};
    if (family == PassFailFamily::sprt) found.form = designs_.sprt_settings;
    return found;
}

/// Whole shots make the best level hard to foresee, so a few are tried around the likeliest, and the single
/// plan's.
std::optional<CountingPlan> CountingSearch::propose(PassFailFamily family) {
    std::vector<std::size_t> levels = levels_by_promise(stand_in_);
    if (levels.empty()) return std::nullopt;
    if (stand_in_.level_count() == 1) return propose_at(family, 0, cap_);

    const std::optional<CountingPlan> single = propose_single();
    const std::optional<int> cap = cap_ || !single ? cap_ : default_cap(total_shots(single->stages));
    const std::size_t stride = 1 + levels.size() / 32;
    const std::size_t tries = single && total_shots(single->stages) > 200 ? 1 : 6;
    std::vector<std::size_t> tried;
    for (std::size_t i = 0; i < levels.size() && tried.size() < tries; i += stride)
        tried.push_back(levels[i]);
    const auto own = std::ranges::find_if(
        levels, [&](std::size_t level) { return single && stand_in_.level(level) == single->level; });
    if (own != levels.end() && std::ranges::count(tried, *own) == 0) tried.push_back(*own);

    std::optional<CountingPlan> best;
    double least = infinity;
    for (const std::size_t level : tried) {
        const std::optional<CountingPlan> plan = propose_at(family, level, cap);
        if (plan && designs_.of(family)->cost() < least) {
            least = designs_.of(family)->cost();
            best = plan;
        }
    }
    return best;
}

FoundPlan CountingSearch::assessed(const CountingPlan& plan, std::uint64_t seed) {
    problem_.progress(fmt::format("up to {} shots", total_shots(plan.stages)));
    const ExperimentAt experiment = plan.experiment(problem_);
    const Assessment assessment = assess(problem_, experiment, stand_in_.bad(),
                                         {seed, confirming_replications(problem_, experiment), tries_exact_});
    tries_exact_ = assessment.is_exact();
    return {plan, stand_in_.bad(), experiment, assessment};
}

/// Proposes a plan for the stand-in, corrects the stand-in from its true risks, and so on. That nears the
/// limits from above, so after each miss the correction is made more cautious.
std::optional<FoundPlan> CountingSearch::calibrated(const Proposer& proposer) {
    constexpr int most_rounds = 24;
    constexpr double least_caution = 0.001;
    std::optional<FoundPlan> best;
    std::optional<FoundPlan> last;
    double caution = 0;
    for (int round = 0, hits = 0; round < most_rounds && hits < 3; ++round) {
        const std::optional<CountingPlan> plan = proposer();
        if (!plan && caution == 0) break;
        if (!plan) {
            caution = 0;
        } else {
            const bool is_repeat = last && tries_exact_ && last->counting()->stages == plan->stages &&
                                   last->counting()->level == plan->level;
            if (!is_repeat) last = assessed(*plan, fresh_seed(problem_, round));
            const bool meets = last->assessment.meets(problem_.risks);
            if (meets && (!best || last->assessment.cost() < best->assessment.cost())) best = last;
            if (meets && (problem_.has_independent_shots() || problem_.panels || !tries_exact_)) break;
            if (!tries_exact_ && std::min(problem_.risks.alpha, problem_.risks.beta) < least_simulated_risk)
                break;
            hits += meets ? 1 : 0;
            caution = meets ? caution / 4 : std::max(2.5 * caution, least_caution);
        }
        stand_in_.correct(*last, caution);
    }
    if (best && !problem_.has_independent_shots())
        stand_in_.correct(*best, 0);  // for the next family to start from
    return best;
}

/// Tries the fewest shots that stop bad guards, for the same number of failures allowed and for fewer.
void CountingSearch::shrink(FoundPlan& single) {
    const std::optional<double> level = single.counting()->level;
    Single trial = std::get<Single>(single.counting()->form);
    for (int misses = 0; trial.allowed_failures >= 0 && misses < 2 && tries_exact_;
         --trial.allowed_failures) {
        const auto stops_bad_guards = [&](int shots) {
            const ExperimentAt plan =
                CountingPlan::of({shots, trial.allowed_failures}, level).experiment(problem_);
            const std::vector<Performance> bad =
                performances(problem_, plan, single.bad, single.assessment.sampling);
            return Attempt{within(Assessment::most(bad, &Performance::accepted), problem_.risks.beta)};
        };
        const int most = total_shots(single.counting()->stages);
        const std::optional<int> fewest =
            least_effort(trial.shots, {trial.allowed_failures + 1, most}, stops_bad_guards);
        if (!fewest) return;
        const FoundPlan smaller =
            assessed(CountingPlan::of({*fewest, trial.allowed_failures}, level), problem_.seed);
        const bool meets = smaller.assessment.is_exact() && smaller.assessment.meets(problem_.risks);
        if (meets) single = smaller;
        misses = meets ? 0 : misses + 1;
        trial.shots = *fewest * (trial.allowed_failures + 2) / (trial.allowed_failures + 3);
    }
}

const std::optional<FoundPlan>& CountingSearch::single(int most) {
    if (single_) return *single_;
    std::optional<FoundPlan>& found = single_.emplace(calibrated([&] { return propose_single(most); }));
    if (found && !problem_.has_independent_shots() && !problem_.panels) shrink(*found);
    return found;
}

std::optional<FoundPlan> CountingSearch::find(PassFailFamily family) {
    if (family != PassFailFamily::single && family != PassFailFamily::curtailed)
        return calibrated([&] { return propose(family); });
    const std::optional<FoundPlan>& whole = single();
    if (!whole || total_shots(whole->counting()->stages) > cap_.value_or(size_limit::shots))
        return std::nullopt;
    if (family == PassFailFamily::single) return whole;

    // It has the same verdicts, so on the same specimens it has the same risks.
    Single curtailed = std::get<Single>(whole->counting()->form);
    curtailed.stop_early = true;
    const CountingPlan plan = CountingPlan::of(curtailed, whole->counting()->level);
    FoundPlan found{plan, whole->bad, plan.experiment(problem_), {}};
    Sampling sampling = whole->assessment.sampling;
    sampling.tries_exact = whole->assessment.is_exact();
    found.assessment = assess(problem_, found.experiment, found.bad, sampling);
    return found.assessment.meets(problem_.risks) ? std::optional(found) : std::nullopt;
}

}  // namespace guardsim
