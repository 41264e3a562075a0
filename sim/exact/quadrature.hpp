// Averages over what many shots share (a laboratory, a lot, a panel), within a budget of work.
#pragma once

#include <exception>
#include <functional>
#include <vector>

namespace guardsim {

/// A figure cannot be computed well enough, or soon enough, to be called exact.
class NoExactFigures : public std::exception {};

/// Counts rough nanoseconds by formula and not by the clock, so that every machine gives up at the same
/// place.
class WorkBudget {
public:
    explicit WorkBudget(double nanoseconds) : left_(nanoseconds) {}

    void spend(double nanoseconds) {
        left_ -= nanoseconds;
        if (left_ < 0) throw NoExactFigures();
    }

private:
    double left_;
};

/// E[f(Z)] for a standard normal Z and an f whose values all have one length, by the trapezoidal rule, which
/// converges geometrically for a smooth f. The step is halved until no component moves by more than 1e-8, or
/// by that share of itself if it is above 1. With `small_ones_too`, a component down to 1e-14 must also have
/// settled to four digits. Throws NoExactFigures if f is too abrupt for that.
std::vector<double> normal_expectations(const std::function<std::vector<double>(double)>& f,
                                        bool small_ones_too = false);

}  // namespace guardsim
