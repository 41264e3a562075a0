// The answer of `design`, as a table with its notes.
#pragma once

#include <span>

#include "output/table.hpp"
#include "planners/design/row.hpp"

namespace guardsim {

struct DesignAnswer {
    const DesignProblem& problem;
    std::span<const DesignRow> rows;
    std::span<const std::string> scenario_notes;
    bool has_scenario;
};

/// One row a plan. People are spared the columns that say nothing new.
Table design_table(const DesignAnswer& answer, bool for_programs);

/// Each different note of the rows once, after the names of those that have it.
std::vector<std::string> row_notes(std::span<const DesignRow> rows);

/// "The plan near-optimal, at 200 J: count the failures so far"
Table decision_table_of(const DesignAnswer& answer, const DesignRow& row);

/// The level at which a pass/fail plan is fired; no_value for any other, or without a scenario.
double level_of(const DesignAnswer& answer, const FoundPlan& found);

}  // namespace guardsim
