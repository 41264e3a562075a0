// Decides which values of an outcome column are failures.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "scenarios/logs/log_table.hpp"

namespace guardsim::logs {

struct Outcomes {
    std::vector<bool> failed;  // one a row
    std::string note;          // which values were taken as what
    std::string warning;       // mostly empty
    std::string a_pass;        // a value taken as a pass, as the log writes it
    bool presumed = false;     // nothing in the log says whether 1 is a failure
};

/// `failure` is the value, or the list of values, that the user calls a failure.
Outcomes read_outcomes(const LogTable& log, std::size_t column, const Rows& rows,
                       const std::optional<std::string>& failure);

}  // namespace guardsim::logs
