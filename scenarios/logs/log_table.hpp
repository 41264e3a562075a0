// A table with its header found, and what there is to tell the user about it.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "scenarios/logs/heading.hpp"
#include "scenarios/logs/shot_log_file.hpp"
#include "scenarios/logs/table.hpp"

namespace guardsim::logs {

using Rows = std::vector<const Row*>;

/// `table` and `options` must outlive it.
struct LogTable {
    LogTable(const Table& all_cells, const LogOptions& user_options);

    /// "--level", or "guard.log_level".
    std::string option(std::string_view name) const { return options.option_prefix + std::string(name); }

    /// `column "energy [J]"`, or `column 2` if it has no header.
    std::string column_name(std::size_t column) const;

    /// Throws an InputError with the row, the column and the cell's text, followed by `cause`.
    [[noreturn]] void refuse(const Row& row, std::size_t column, std::string_view cause) const;

    /// The titles and the footer: what stands above and below `data`, but for the header.
    std::vector<Row> rows_around(const Rows& data) const;

    const Table& table;
    const LogOptions& options;
    const Row* header = nullptr;    // a log may have none
    std::size_t header_index = 0;   // among the table's rows
    std::size_t body_index = 0;     // of the first row below the header and its units
    std::vector<Heading> headings;  // one for every column
    bool names_both = false;        // the header names a level and an outcome

    std::vector<std::string> notes;
    std::vector<std::string> warnings;
};

/// The first few, with commas between them.
std::string listed(const std::vector<std::string>& items);

}  // namespace guardsim::logs
