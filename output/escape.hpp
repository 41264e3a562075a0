// Users' text stays text, wherever it is written.
#pragma once

#include <string>
#include <string_view>

namespace guardsim::escape {

/// On one line, with no control characters that a terminal would act on.
std::string terminal(std::string_view text);
/// Quoted where needed, and with an apostrophe before what a spreadsheet would take for a formula.
std::string csv(std::string_view text);
/// With its quotes.
std::string json(std::string_view text);
std::string markdown(std::string_view text);
/// Needs no package. A character that the document cannot set appears as its number, [U+4E2D].
std::string latex(std::string_view text);
/// One word of a POSIX shell command.
std::string shell(std::string_view text);

}  // namespace guardsim::escape
