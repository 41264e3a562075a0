// A number in a cell, before it is known which mark the file uses for decimals.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace guardsim::logs {

/// At least one of the two readings exists, and each is finite.
struct WrittenNumber {
    std::optional<double> with_point;  // if the point marks decimals, and the comma thousands
    std::optional<double> with_comma;
    std::string_view unit;  // the one word after the number, if any

    double either() const { return with_point ? *with_point : *with_comma; }
};

std::optional<WrittenNumber> written_number(std::string_view text);

/// Digits and nothing else.
std::optional<std::size_t> whole_number(std::string_view text);

}  // namespace guardsim::logs
