// Figures and optima of small plans by plain counting, with none of the program's arithmetic.
#pragma once

#include <algorithm>
#include <limits>
#include <vector>

#include "planners/pass_fail.hpp"

namespace guardsim::oracle {

constexpr double no_plan = std::numeric_limits<double>::infinity();

/// Tests in progress at both risk points.
struct Tests {
    std::vector<double> good{1.0};  // no verdict yet, by failures
    std::vector<double> bad{1.0};
    double shots_good = 0;
    double shots_bad = 0;
    double alpha = 0;
    double beta = 0;

    void fire(const RiskPoints& risks) {
        shots_good += spread(good, risks.good);
        shots_bad += spread(bad, risks.bad);
    }
    void decide(int accept, int reject) {
        for (int f = 0; f < std::ssize(good); ++f) {
            if (f <= accept) beta += bad[f];
            if (f >= reject) alpha += good[f];
            if (f <= accept || f >= reject) good[f] = bad[f] = 0;
        }
    }
    bool meet(const RiskPoints& risks) const {
        return alpha <= risks.alpha * (1 + 2e-12) && beta <= risks.beta * (1 + 2e-12);
    }
    double cost() const { return shots_good + shots_bad; }

private:
    /// Returns the probability that the shot is fired.
    static double spread(std::vector<double>& open, double p) {
        double fired = 0;
        open.push_back(0);
        for (std::size_t f = open.size() - 1; f > 0; --f) {
            fired += open[f - 1];
            open[f] += p * open[f - 1];
            open[f - 1] *= 1 - p;
        }
        return fired;
    }
};

inline Tests run(const Stages& stages, const RiskPoints& risks) {
    Tests tests;
    for (const Stage& stage : stages) {
        for (int shot = 0; shot < stage.shots; ++shot) tests.fire(risks);
        tests.decide(stage.accept, stage.reject);
    }
    return tests;
}

inline double cost_if_valid(const Stages& stages, const RiskPoints& risks) {
    const Tests tests = run(stages, risks);
    return tests.meet(risks) ? tests.cost() : no_plan;
}

/// Tries every plan of two stages; a first stage that always decides makes it a single plan.
inline double best_two_stage(const RiskPoints& risks, int cap) {
    double best = no_plan;
    for (int first = 1; first <= cap; ++first) {
        for (int accept = -1; accept <= first; ++accept) {
            for (int reject = accept + 1; reject <= first + 1; ++reject) {
                Tests tests = run({{first, accept, reject}}, risks);
                for (int total = first; total <= cap && tests.meet(risks); ++total, tests.fire(risks)) {
                    for (int last = -1; last <= total; ++last) {
                        Tests ended = tests;
                        ended.decide(last, last + 1);
                        if (ended.meet(risks)) best = std::min(best, ended.cost());
                    }
                }
            }
        }
    }
    return best;
}

/// Tries every pair of numbers after every shot. The tests are open with `fewest` to `most` failures.
inline double best_boundary(const RiskPoints& risks, int shots_left, Tests tests = {}, int fewest = 0,
                            int most = 0) {
    if (!tests.meet(risks)) return no_plan;
    if (fewest > most) return tests.cost();
    if (shots_left == 0) return no_plan;
    tests.fire(risks);
    double best = no_plan;
    for (int accept = fewest - 1; accept <= most + 1; ++accept) {
        for (int reject = accept + 1; reject <= most + 2; ++reject) {
            Tests next = tests;
            next.decide(accept, reject);
            best = std::min(best, best_boundary(risks, shots_left - 1, next, accept + 1, reject - 1));
        }
    }
    return best;
}

}  // namespace guardsim::oracle
