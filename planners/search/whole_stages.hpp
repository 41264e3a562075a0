// The searches for plans that fire whole stages: single and two-stage.
#pragma once

#include <optional>

#include "planners/search/designed_plan.hpp"
#include "planners/search/tail_table.hpp"

namespace guardsim {

/// The risks of accepting on at most so many failures, by the number of shots.
struct RiskTables {
    explicit RiskTables(const RiskPoints& points)
        : risks(points),
          alpha(points.good, TailTable::Side::more_than, points.alpha),
          beta(points.bad, TailTable::Side::at_most, points.beta) {}

    RiskPoints risks;
    TailTable alpha;
    TailTable beta;
};

/// Whether a lottery between two acceptance numbers could meet both risks: `lenient` belongs to the
/// smallest that meets alpha, and `strict` to the one below. By the Neyman-Pearson lemma no other use of
/// the same shots does better, and so no use of fewer does.
bool lottery_meets(const Figures& strict, const Figures& lenient, const RiskPoints& risks);

struct SinglePlan {
    int shots = 0;
    int allowed_failures = 0;
    int least_cap = 0;  // under a smaller cap no plan of any kind meets the risks
};

/// Empty if it needs more than `most_shots`.
std::optional<SinglePlan> smallest_single_plan(RiskTables& tables, int most_shots);

struct TwoStageResult {
    std::optional<Stages> stages;
    bool exhaustive = true;
};

/// The cheapest plan of one or two stages within the cap.
TwoStageResult cheapest_two_stage_plan(RiskTables& tables, const SinglePlan& single, int cap);

}  // namespace guardsim
