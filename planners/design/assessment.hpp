// The true figures of one plan under every possible truth: exact where they can be, and otherwise simulated.
#pragma once

#include <span>

#include "planners/design/problem.hpp"
#include "sim/plan/rule_mistake.hpp"
#include "sim/study/simulate.hpp"

namespace guardsim {

struct Performance {
    double accepted = 0;
    double not_accepted = 0;  // rejected or undecided; kept apart, since either may be tiny
    double mean_shots = 0;
    double mean_panels = 0;
    int most_panels = 0;
    std::int64_t replications = 0;  // none if it is exact
};

struct Sampling {
    std::uint64_t seed = 1;
    std::int64_t replications = 0;
    bool tries_exact = true;
};

/// A script's mistake, with what is needed to repeat it. The sizing adds the plan and its keys.
struct TrialMistake : RuleMistake {
    TrialMistake(const RuleMistake& mistake, std::size_t its_truth, double probability,
                 std::uint64_t its_seed)
        : RuleMistake(mistake), truth(its_truth), failure_probability(probability), seed(its_seed) {}

    std::size_t truth;
    double failure_probability;
    std::uint64_t seed;
    std::string plan;
    std::vector<std::string> settings;  // KEY=VALUE
};

std::optional<Performance> exact_performance(const DesignProblem& problem, const Experiment& experiment);

/// A plan at one quality of the guard, one entry a truth.
std::vector<Performance> performances(const DesignProblem& problem, const ExperimentAt& plan,
                                      double failure_probability, const Sampling& sampling);
std::vector<TestSample> samples(const DesignProblem& problem, const ExperimentAt& plan,
                                double failure_probability, const Sampling& sampling);

/// The worst of a risk over the truths.
struct Risk {
    double value = 0;
    std::size_t truth = 0;
    std::int64_t replications = 0;

    /// Its standard error, were it equal to `risk`.
    double error_at(double risk) const;
};

struct Assessment {
    std::vector<Performance> good;  // one a truth
    std::vector<Performance> bad;
    Sampling sampling;

    Risk alpha() const { return worst_risk(good, &Performance::not_accepted); }
    Risk beta() const { return worst_risk(bad, &Performance::accepted); }
    /// A simulated risk must lie two standard errors below its limit.
    bool meets(const RiskPoints& risks) const;
    bool is_exact() const;
    /// What the searches minimise: the mean panels for a good guard and for a bad one, each at its worst.
    double cost() const {
        return most(good, &Performance::mean_panels) + most(bad, &Performance::mean_panels);
    }
    int most_panels() const;

    static Risk worst_risk(std::span<const Performance> side, double Performance::*risk);
    static double most(std::span<const Performance> side, double Performance::*figure);
};

Assessment assess(const DesignProblem& problem, const ExperimentAt& plan, double bad,
                  const Sampling& sampling);

/// For the tests of this round of confirmation, which no search has seen.
std::uint64_t fresh_seed(const DesignProblem& problem, int round);

/// Risks below this are too rare to be confirmed by simulation.
constexpr double least_simulated_risk = 1e-4;

/// How many tests of each guard confirm this plan: those asked for, or else as many as a few seconds allow.
/// The time is reckoned by formula, so that every machine takes the same number.
std::int64_t confirming_replications(const DesignProblem& problem, const ExperimentAt& plan);

}  // namespace guardsim
