#pragma once

#include "output/design_tables.hpp"
#include "output/report/page.hpp"

namespace guardsim::report {

/// A row's plan in the words of a standard, with its decision table.
void add_draft_clause(Page& page, const DesignAnswer& answer, const DesignRow& row);

}  // namespace guardsim::report
