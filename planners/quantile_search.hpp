// Joseph's Robbins-Monro recursion for binary outcomes, with the skew of Wang, Tian and Wu (2015).
#pragma once

#include "sim/plan/shot_log.hpp"

namespace guardsim {

class QuantileSearch {
public:
    /// `skew` weighs a squared underestimate against a squared overestimate; 1 is Joseph's procedure.
    QuantileSearch(double target, double skew);

    struct State {
        double tau = 0;   // the sd of what is known of the quantile
        double beta = 0;  // the assumed slope, 1/sd
    };

    double z() const { return z_; }
    /// By how much the first level is moved from the best guess.
    double lean(const State& state) const { return c_ * state.tau; }
    double next_level(State& state, Shot last) const;

private:
    double z_;
    double c_ = 0;
};

}  // namespace guardsim
