#pragma once

#include <string_view>

#include "scenarios/logs/shot_log_file.hpp"
#include "scenarios/logs/table.hpp"

namespace guardsim::logs {

/// Finds out what separates the columns of decoded text, and splits it.
Table read_text_table(std::string_view text, const LogOptions& options);

}  // namespace guardsim::logs
