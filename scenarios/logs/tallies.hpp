// The shots and failures of each row, whether it holds one shot or counts of them.
#pragma once

#include <string>
#include <vector>

#include "scenarios/logs/columns.hpp"
#include "scenarios/logs/log_table.hpp"
#include "scenarios/logs/number_reader.hpp"
#include "sim/shot_group.hpp"

namespace guardsim::logs {

struct Tallies {
    std::vector<ShotGroup> rows;  // their levels are not set
    bool grouped = false;
    std::string opposite;  // the value of the failure option that would reverse the polarity
};

Tallies read_tallies(LogTable& log, const Columns& columns, const Rows& rows, const NumberReader& numbers);

}  // namespace guardsim::logs
