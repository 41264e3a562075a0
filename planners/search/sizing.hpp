// The fewest shots, and the threshold, with which a plan meets two risks. The threshold is an estimating
// plan's margin, or a variables plan's k.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "planners/pass_fail.hpp"
#include "sim/study/study.hpp"

namespace guardsim {

/// The plan with these values of `shots` and its threshold, as a study of two points: the good guard, then
/// the bad one. Nothing if the plan cannot have so few shots.
using StudyMaker = std::function<std::optional<Study>(int shots, double threshold)>;

struct SizedPlan {
    int shots = 0;  // the value of its key, which for a ladder or a bisection is not the total
    int max_shots = 0;
    double threshold = 0;
    // Exact, or from the confirming replications:
    double mean_shots_good = 0;
    double mean_shots_bad = 0;
    double mean_panels_good = 0;
    double mean_panels_bad = 0;
    Figure alpha;  // an undecided test is not accepted
    Figure beta;
    std::int64_t replications = 0;  // none if the figures are exact
};

/// Nothing if no size up to `most_shots` (a value of the key) meets the risks. Unless exact, both are
/// confirmed, on replications that the search never saw, to lie two standard errors below their limits.
std::optional<SizedPlan> size_plan(const StudyMaker& make_study, const RiskPoints& risks, int most_shots);

}  // namespace guardsim
