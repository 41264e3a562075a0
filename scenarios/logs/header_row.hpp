// Finds the header among titles and comments.
#pragma once

#include <cstddef>
#include <optional>

#include "scenarios/logs/shot_log_file.hpp"
#include "scenarios/logs/table.hpp"

namespace guardsim::logs {

struct HeaderRow {
    std::size_t index = 0;  // among the table's rows
    int named = 0;          // how many of the two, level and outcome, it names
};

std::optional<HeaderRow> find_header(const Table& table, const LogOptions& options);

/// How many of the level and the outcome the row names, if it were a header.
int count_named(const Table& table, const Row& row, const LogOptions& options);

bool has_number(const Table& table, const Row& row);

/// Has several cells and a number among them, and is not a comment.
bool may_be_data(const Table& table, const Row& row);

/// Whether `choice`, the value of an option, is this header, with or without its unit.
bool is_called(std::string_view header, std::string_view choice);

}  // namespace guardsim::logs
