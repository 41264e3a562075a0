// Comparing what users type with the words that we know.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace guardsim {

/// Without the white space at either end, no-break spaces included.
std::string_view trimmed(std::string_view text);

/// Only ASCII letters change.
std::string lower_case(std::string_view text);

/// The known word that `word` is probably a misspelling of; empty if none is near.
std::string nearest_word(std::string_view word, std::span<const std::string> known);

/// `did you mean "x"?` where a known word is near, and otherwise the list of known words.
std::string suggestion(std::string_view word, std::span<const std::string> known);

/// Users' text for a message: in quotes, on one line, and cut if it is long.
std::string in_quotes(std::string_view text);

}  // namespace guardsim
