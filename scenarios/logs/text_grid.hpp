// Splits decoded text into cells.
#pragma once

#include "scenarios/logs/grid.hpp"
#include "scenarios/logs/shot_log_file.hpp"

namespace guardsim::logs {

/// Finds out what separates the columns, and calls one of the two below.
Grid read_text_grid(std::string_view text, const LogOptions& options);

/// Cells between `separator`s, quoted as in RFC 4180. With `whole` false the text is only the start
/// of a file, and its quotes are not checked.
Grid read_delimited(std::string_view text, char separator, bool whole);

/// Cells set apart by at least `gap` spaces. A line below `header_line` (counted from 1; 0 for none)
/// with more or fewer cells than the header has them matched to it by their positions.
Grid read_aligned(std::string_view text, std::size_t gap, std::size_t header_line);

/// Takes the first line off the text, and gives it without its line end.
std::string_view take_line(std::string_view& text);

}  // namespace guardsim::logs
