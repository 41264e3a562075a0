// One size of a candidate: whether some threshold meets both risks, and how far off it is.
#pragma once

#include "planners/design/candidate.hpp"
#include "planners/design/effort.hpp"

namespace guardsim {

struct Trial {
    Choice choice;  // with the threshold that balances the risks
    double bad = 0;
    Attempt attempt{};
    double alpha = 1;  // at that threshold
    double beta = 1;
    double cost = 0;  // as Assessment has it
};

/// Whether it is a variables plan with exact figures under every truth.
bool has_exact_trials(const DesignProblem& problem, const Candidate& candidate, const Choice& choice,
                      double bad);

Trial exact_trial(const DesignProblem& problem, const Candidate& candidate, Choice choice, double bad);

/// Fires this share of the tests that would confirm the plan, on the same random numbers for every choice. It
/// meets the risks if it is likely to be confirmed. A steering margin is sought from that of `choice`.
Trial simulated_trial(const DesignProblem& problem, const Candidate& candidate, Choice choice, double bad,
                      double share);

/// Half way between the IRs of the good guard and the bad one, less the requirement.
double central_margin(const DesignProblem& problem, const ExperimentAt& plan, double bad);

}  // namespace guardsim
