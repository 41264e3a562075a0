// The level of each row, in joules where the log allows it.
#pragma once

#include <string>
#include <vector>

#include "scenarios/logs/columns.hpp"
#include "scenarios/logs/log_table.hpp"
#include "scenarios/logs/number_reader.hpp"

namespace guardsim::logs {

struct Levels {
    std::vector<double> values;  // one a row
    std::string unit;
    bool in_joules = false;
};

Levels read_levels(LogTable& log, const Columns& columns, const Rows& rows, const NumberReader& numbers);

}  // namespace guardsim::logs
