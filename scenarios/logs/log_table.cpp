#include "scenarios/logs/log_table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "scenarios/logs/header_row.hpp"
#include "scenarios/logs/vocabulary.hpp"
#include "scenarios/logs/written_number.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"

namespace guardsim::logs {
namespace {

bool may_hold_units(const LogTable& log, const Row& row) {
    if (has_number(log.table, row)) return false;
    bool known_unit = false;
    for (const Cell& cell : log.table.cells(row)) {
        const std::string_view text = log.table.text(cell);
        const Heading& heading = log.headings[cell.column];
        const bool letter = key_of(text).size() == 1 && !heading.names_outcome();  // "J" and "N" are units
        if (is_value(text) && !letter) return false;
        if (heading.names_level() && whole_number(text.substr(0, 1))) return false;  // a mistyped number
        known_unit = known_unit || find_log_unit(read_heading("", text).unit);
    }
    const std::string_view first = log.table.first_text(row);
    if (is_comment(first)) return known_unit && first == "#";
    return known_unit || row.cells > 1 || first.starts_with('[') || first.starts_with('(') ||
           (first.size() <= 4 && log.headings[log.table.cells(row).front().column].names_level());
}

}  // namespace

LogTable::LogTable(const Table& all_cells, const LogOptions& user_options)
    : table(all_cells), options(user_options), headings(all_cells.columns()) {
    const std::optional<HeaderRow> found = find_header(table, options);
    if (!found) return;
    header_index = found->index;
    header = &table.rows()[header_index];
    names_both = found->named == 2;
    for (const Cell& cell : table.cells(*header)) headings[cell.column] = read_heading(table.text(cell));

    constexpr std::size_t most_header_rows = 5;
    body_index = header_index + 1;
    const std::size_t end = std::min(table.rows().size(), header_index + most_header_rows);
    for (std::size_t index = body_index; index < end; ++index) {
        const Row& row = table.rows()[index];
        if (row.cells == 1 && key_of(table.first_text(row)).empty()) continue;  // a ruled line
        if (!may_hold_units(*this, row)) {
            if (!is_comment(table.first_text(row))) break;
            continue;
        }
        body_index = index + 1;
        for (const Cell& cell : table.cells(row)) {
            Heading& heading = headings[cell.column];
            const Heading with_unit = read_heading(heading.text, table.text(cell));
            const std::string unit = read_heading("", table.text(cell)).unit;
            const auto above = find_log_unit(heading.unit);
            const auto below = find_log_unit(unit);
            if (heading.names_level() && above && below && above->factor != below->factor) {
                refuse(row, cell.column, "is not the unit in the header; correct one of them");
            }
            if (!unit.empty() && !row.misaligned) heading = with_unit;
            if (below && row.misaligned) refuse(row, cell.column, "does not stand below one heading");
        }
    }
}

std::string LogTable::column_name(std::size_t column) const {
    const std::string& text = headings[column].text;
    return "column " + (text.empty() ? std::to_string(column + 1) : in_quotes(text));
}

void LogTable::refuse(const Row& row, std::size_t column, std::string_view cause) const {
    const std::string_view text = table.text(row, column);
    throw InputError(fmt::format("row {}, {}: {} {}", row.number, column_name(column),
                                 text.empty() ? "the empty cell" : in_quotes(text), cause));
}

std::vector<Row> LogTable::rows_around(const Rows& data) const {
    std::vector<Row> around;
    for (const Row& row : table.rows()) {
        if (&row == header || around.size() == 2 * most_title_rows) continue;
        if (row.number < data.front()->number || row.number > data.back()->number) around.push_back(row);
    }
    return around;
}

std::string listed(const std::vector<std::string>& items) {
    constexpr std::size_t most = 25;
    std::string list;
    for (const std::string& item : items | std::views::take(most)) list += (list.empty() ? "" : ", ") + item;
    return items.size() > most ? fmt::format("{} and {} more", list, items.size() - most) : list;
}

}  // namespace guardsim::logs
