// A plan that a search has found, and the figures by which the searches compare plans.
#pragma once

#include "planners/pass_fail.hpp"

namespace guardsim {

/// A plan with its true figures, from operating_point().
struct DesignedPlan {
    Stages stages;
    int max_shots = 0;  // the most that can really be fired
    double mean_shots_good = 0;
    double mean_shots_bad = 0;
    double alpha = 0;
    double beta = 0;

    /// What the searches minimise.
    double cost() const { return mean_shots_good + mean_shots_bad; }
};

/// The stages must pass stages_fault().
DesignedPlan designed_plan(Stages stages, const RiskPoints& risks);

/// The same plan without the stages that are never reached, with never_accept and never_reject for the
/// numbers that cannot apply, and with reject = accept + 1 in the last stage.
Stages trimmed_stages(const Stages& stages);

/// Joins each stage that has neither an accept nor a reject number to the next.
Stages merged_stages(const Stages& stages);

/// Round inputs can put a true risk exactly on its limit, and rounding must not push it over.
constexpr double risk_tolerance = 1e-12;

inline bool within(double risk, double limit) { return risk <= limit * (1 + risk_tolerance); }

/// The figures of a plan, or a change in them.
struct Figures {
    double cost = 0;  // mean shots at good plus mean shots at bad
    double alpha = 0;
    double beta = 0;

    Figures operator+(const Figures& other) const {
        return {cost + other.cost, alpha + other.alpha, beta + other.beta};
    }
    bool meet(const RiskPoints& risks) const {
        return within(alpha, risks.alpha) && within(beta, risks.beta);
    }
};

}  // namespace guardsim
