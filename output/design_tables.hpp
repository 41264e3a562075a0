#pragma once

#include "output/table.hpp"
#include "planners/search/caveats.hpp"
#include "planners/search/pass_fail_design.hpp"
#include "planners/search/sizing.hpp"

namespace guardsim {

struct SizedRow {
    std::string name;
    std::optional<SizedPlan> plan;  // nothing if it cannot meet the risks under `cap`
    int cap;
    bool by_variables;
    bool keeps_margin;
};

/// What `design` found with a scenario.
struct ScenarioDesigns {
    std::vector<SizedRow> sized;
    LevelUnit unit;
    DesignCaveats caveats;
};

/// One row a family, and one a plan of the scenario.
Table design_table(const RiskPoints& risks, const PassFailDesigns& designs, const ScenarioDesigns& scenario);

/// A plan as a laboratory follows it, in ranges of shots.
Table decision_table(const std::string& name, const Stages& stages);

}  // namespace guardsim
