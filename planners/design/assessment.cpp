#include "planners/design/assessment.hpp"

#include <algorithm>
#include <cmath>

#include "planners/search/designed_plan.hpp"
#include "sim/exact/exact_figures.hpp"
#include "sim/random.hpp"
#include "sim/study/parallel.hpp"

namespace guardsim {
namespace {

constexpr double exact_allowance = 8000;  // about half a second of quadrature, as exact_endings counts it

TestSample sample_of(const DesignProblem& problem, const ExperimentAt& plan, std::size_t truth,
                     double failure_probability, const Sampling& sampling) {
    try {
        return sample_tests(plan(truth, failure_probability),
                            {sampling.seed, 0, sampling.replications, problem.stop});
    } catch (const RuleMistake& mistake) {
        throw TrialMistake(mistake, truth, failure_probability, sampling.seed);
    }
}

Performance performance_of(const TestSample& sample) {
    const auto count = static_cast<std::int64_t>(sample.surplus.size());
    const auto mean = [&](std::int64_t sum) { return static_cast<double>(sum) / static_cast<double>(count); };
    return {mean(sample.accepted), mean(count - sample.accepted),
            mean(sample.shots),    mean(sample.panels),
            sample.most_panels,    count};
}

/// Rough nanoseconds a test, from what a first few tests did.
double cost_of(const Experiment& experiment, const TestSample& sample) {
    const Plan& plan = *experiment.plan;
    const EstimatingTraits* const estimating = plan.traits().estimating();
    const bool shots_differ = experiment.rig.scatters() || experiment.target().has_panel_effects() ||
                              experiment.plan_guard()->is_uncertain();
    double a_shot = (plan.is_pass_fail() ? 5 : 50) + (shots_differ ? 60 : 0) + (plan.is_scripted() ? 100 : 0);
    double a_test = 200;
    if (plan.estimation && plan.estimation->uses_posterior()) {
        a_shot += !estimating->prior ? 3e3 : estimating->reads_margin ? 2.5e4 : 1.2e4;
        a_test += 1e5;
    } else if (plan.estimation && plan.estimation->settings.limits) {
        a_shot += 300;
    }
    return a_test +
           (a_shot * static_cast<double>(sample.shots) + 1.5 * static_cast<double>(sample.shots_refitted)) /
               static_cast<double>(sample.surplus.size());
}

}  // namespace

std::optional<Performance> exact_performance(const DesignProblem& problem, const Experiment& experiment) {
    PlanFigures figures(PlanShape::of(experiment));
    add_exact_figures(experiment, exact_allowance, figures, problem.stop);
    const auto& [accept, reject, undecided] = figures.verdicts;
    if (std::isnan(accept.exact)) return std::nullopt;
    return Performance{accept.exact, reject.exact + undecided.exact, figures.mean_shots.exact,
                       figures.mean_panels.exact,
                       experiment.target().panels_for(experiment.plan->traits().max_shots)};
}

std::vector<Performance> performances(const DesignProblem& problem, const ExperimentAt& plan,
                                      double failure_probability, const Sampling& sampling) {
    std::vector<Performance> all(problem.truths.size());
    for_each_in_parallel(all.size(), problem.stop, [&](std::size_t truth) {
        const Experiment experiment = plan(truth, failure_probability);
        const std::optional<Performance> exact =
            sampling.tries_exact ? exact_performance(problem, experiment) : std::nullopt;
        all[truth] =
            exact ? *exact : performance_of(sample_of(problem, plan, truth, failure_probability, sampling));
        // Any plan may go on to its cap. A script that leaves panels early may be seen to take more.
        all[truth].most_panels = std::max(
            all[truth].most_panels, experiment.target().panels_for(experiment.plan->traits().max_shots));
    });
    return all;
}

std::vector<TestSample> samples(const DesignProblem& problem, const ExperimentAt& plan,
                                double failure_probability, const Sampling& sampling) {
    std::vector<TestSample> all(problem.truths.size());
    for_each_in_parallel(all.size(), problem.stop, [&](std::size_t truth) {
        all[truth] = sample_of(problem, plan, truth, failure_probability, sampling);
    });
    return all;
}

double Risk::error_at(double risk) const {
    return replications > 0 ? std::sqrt(risk * (1 - risk) / static_cast<double>(replications)) : 0;
}

Risk Assessment::worst_risk(std::span<const Performance> side, double Performance::*risk) {
    const auto worst = std::ranges::max_element(side, {}, risk);
    return {(*worst).*risk, static_cast<std::size_t>(worst - side.begin()), worst->replications};
}

double Assessment::most(std::span<const Performance> side, double Performance::*figure) {
    return std::ranges::max(side, {}, figure).*figure;
}

bool Assessment::meets(const RiskPoints& risks) const {
    const auto all_within = [](std::span<const Performance> side, double Performance::*risk, double limit) {
        return std::ranges::all_of(side, [&](const Performance& one) {
            return within(one.*risk + 2 * Risk{.replications = one.replications}.error_at(limit), limit);
        });
    };
    return all_within(good, &Performance::not_accepted, risks.alpha) &&
           all_within(bad, &Performance::accepted, risks.beta);
}

bool Assessment::is_exact() const {
    const auto exact = [](const Performance& one) { return one.replications == 0; };
    return std::ranges::all_of(good, exact) && std::ranges::all_of(bad, exact);
}

int Assessment::most_panels() const {
    const auto of = [](std::span<const Performance> side) {
        return std::ranges::max(side, {}, &Performance::most_panels).most_panels;
    };
    return std::max(of(good), of(bad));
}

Assessment assess(const DesignProblem& problem, const ExperimentAt& plan, double bad,
                  const Sampling& sampling) {
    return {performances(problem, plan, problem.risks.good, sampling),
            performances(problem, plan, bad, sampling), sampling};
}

std::uint64_t fresh_seed(const DesignProblem& problem, int round) {
    return stream_key(problem.seed + round, "confirmation") >> 1;  // within the range of --seed
}

std::int64_t confirming_replications(const DesignProblem& problem, const ExperimentAt& plan) {
    const double risk = std::max(std::min(problem.risks.alpha, problem.risks.beta), least_simulated_risk);
    const double fewest = std::ceil(100 / risk);  // so that a hundred errors are expected
    if (problem.replications) return std::max(*problem.replications, static_cast<std::int64_t>(fewest));

    constexpr double nanoseconds = 0.4e9;  // for each of the two guards, under one truth
    const TestSample first = sample_of(problem, plan, 0, problem.risks.good, {problem.seed, 16});
    const double affordable =
        nanoseconds / std::sqrt(problem.truths.size()) / cost_of(plan(0, problem.risks.good), first);
    return static_cast<std::int64_t>(
        std::clamp(1000 * std::round(affordable / 1000), fewest, std::max(2e5, 20 * fewest)));
}

}  // namespace guardsim
