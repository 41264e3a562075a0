#pragma once

#include <cstddef>
#include <string_view>

#include "scenarios/logs/table.hpp"

namespace guardsim::logs {

/// Cells set apart by at least `gap` spaces. A line below `header_line` (counted from 1; 0 for none)
/// with more or fewer cells than the header has them matched to it by their positions.
Table read_aligned(std::string_view text, std::size_t gap, std::size_t header_line);

}  // namespace guardsim::logs
