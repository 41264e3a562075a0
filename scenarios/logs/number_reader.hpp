// Reads numbers with the decimal mark that the file as a whole uses.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "scenarios/logs/log_table.hpp"

namespace guardsim::logs {

struct Measure {
    double value = 0;
    std::string_view unit;  // as the cell has it; mostly empty
};

class NumberReader {
public:
    NumberReader(const LogTable& log, const Rows& rows);

    Measure measure(const Row& row, std::size_t column) const;
    double count(const Row& row, std::size_t column) const;

private:
    /// The first rows with a number that can be read in one way only.
    struct Evidence {
        const Row* point = nullptr;
        const Row* comma = nullptr;
    };

    std::optional<char> decimal_mark(std::size_t column) const;

    const LogTable& log_;
    std::optional<char> chosen_mark_;
    std::vector<Evidence> columns_;
    Evidence file_;
};

}  // namespace guardsim::logs
