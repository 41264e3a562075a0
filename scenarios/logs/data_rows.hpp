// Tells the rows of data from comments, totals and footers.
#pragma once

#include "scenarios/logs/columns.hpp"
#include "scenarios/logs/log_table.hpp"

namespace guardsim::logs {

/// Every row that looks like data, readable or not; never none. The others go into the notes.
Rows find_data_rows(LogTable& log, const Columns& columns);

}  // namespace guardsim::logs
