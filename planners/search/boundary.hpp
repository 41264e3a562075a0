// A plan that may stop after any shot, in the form in which the searches evaluate and change it.
#pragma once

#include <cstdint>
#include <vector>

#include "planners/search/designed_plan.hpp"

namespace guardsim {

/// After n shots: accept with at most `accept` failures, reject with at least `reject`.
/// -1 <= accept < reject <= n + 1.
struct Limits {
    int accept = -1;
    int reject = 1;

    bool operator==(const Limits&) const = default;
};

/// The limits after 0, 1, ... shots. The first give no verdict, and the last always do.
using Boundary = std::vector<Limits>;

/// If the stages end before `cap`, their last numbers go on to it.
Boundary boundary_of(const Stages& stages, int cap);

/// Trimmed and merged.
Stages stages_of(const Boundary& boundary);

/// The count of pairs (shots, failures) that a pass over the boundary visits: the searches' unit of work.
std::int64_t states_in(const Boundary& boundary);

struct AtRiskPoints {
    double good = 0;
    double bad = 0;
};

/// Carries the probability of each count of failures forward, shot by shot.
class BoundaryWalk {
public:
    BoundaryWalk(const Boundary& boundary, const RiskPoints& risks);

    /// Gives the verdicts that are due and fires the next shot; false once every test has ended.
    bool advance();

    int shots() const { return shots_; }
    /// The range of failure counts that tests arrive with, before this shot's verdicts.
    int fewest() const { return fewest_; }
    int most() const { return most_; }
    AtRiskPoints probability(int failures) const { return probability_[failures]; }
    /// Complete once advance() has returned false.
    const Figures& figures() const { return figures_; }

private:
    const Boundary& boundary_;
    RiskPoints risks_;
    std::vector<AtRiskPoints> probability_;
    int shots_ = 0;
    int fewest_ = 0;
    int most_ = 0;
    Figures figures_;
};

Figures figures_of(const Boundary& boundary, const RiskPoints& risks);

}  // namespace guardsim
