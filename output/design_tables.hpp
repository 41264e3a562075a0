#pragma once

#include "output/table.hpp"
#include "planners/search/pass_fail_design.hpp"
#include "planners/search/sizing.hpp"

namespace guardsim {

struct SizedRow {
    std::string name;
    std::optional<SizedPlan> plan;  // nothing if it cannot meet the risks under `cap`
    int cap;
};

/// One row a family, and one an estimating plan.
Table design_table(const RiskPoints& risks, const PassFailDesigns& designs,
                   const std::vector<SizedRow>& sized);

/// A plan as a laboratory follows it, in ranges of shots.
Table decision_table(const std::string& name, const Stages& stages);

}  // namespace guardsim
