// Decides which columns hold the level, the outcome, the counts and the mass.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "scenarios/logs/log_table.hpp"

namespace guardsim::logs {

struct Columns {
    std::size_t level = 0;
    std::size_t outcome = 0;
    std::vector<std::size_t> other_outcomes;  // each has to agree with `outcome` on every row
    std::vector<std::size_t> shots;           // these may yet turn out to number the shots
    std::vector<std::size_t> masses;
};

Columns choose_columns(const LogTable& log);

/// The place in `names` that an option means, by name or by number from 1. `what` is "column" or "sheet".
std::size_t find_choice(const std::vector<std::string>& names, const std::string& choice,
                        std::string_view option, std::string_view what);

}  // namespace guardsim::logs
