#pragma once

#include <cstddef>
#include <string_view>

#include "scenarios/logs/table.hpp"

namespace guardsim::logs {

/// Cells between `separator`s, quoted as in RFC 4180. With `whole` false the text is only the start
/// of a file, and its quotes are not checked.
Table read_delimited(std::string_view text, char separator, bool whole);

/// Takes the first line off the text, and gives it without its line end.
std::string_view take_line(std::string_view& text);

}  // namespace guardsim::logs
