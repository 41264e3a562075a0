#include "scenarios/logs/header_row.hpp"

#include <algorithm>

#include "scenarios/logs/heading.hpp"
#include "scenarios/logs/vocabulary.hpp"
#include "scenarios/logs/written_number.hpp"

namespace guardsim::logs {

namespace {

constexpr std::ptrdiff_t most_named_columns = 500;

/// Among equals the lower row is the header and the upper a title, unless it is units or a comment.
bool displaces(const Table& table, const Row& lower, const Row& upper) {
    const auto is_unit = [&](const Cell& cell) {
        const std::string_view text = table.text(cell);
        return (key_of(text).empty() && text != "#") || text.starts_with('[') || find_log_unit(text);
    };
    const bool weak = is_comment(table.first_text(lower)) || std::ranges::any_of(table.cells(lower), is_unit);
    return lower.cells >= upper.cells + (weak ? 1 : 0);
}

/// Unlike a detail of the test, such as "Thickness, 4, mm".
bool may_be_shot(const Table& table, const Row& header, const Row& row) {
    int values = 0;
    for (const Cell& cell : table.cells(row) | std::views::take(most_named_columns)) {
        if (!is_value(table.text(cell))) continue;
        if (++values > 1 || read_heading(table.text(header, cell.column)).names_level()) return true;
    }
    return false;
}

}  // namespace

bool is_called(std::string_view header, std::string_view choice) {
    const std::string key = key_of(choice);
    if (key.empty()) return !header.empty() && header == choice;
    return key == key_of(header) || key == key_of(header.substr(0, header.find_first_of("[(")));
}

bool has_number(const Table& table, const Row& row) {
    return std::ranges::any_of(
        table.cells(row), [&](const Cell& cell) { return written_number(table.text(cell)).has_value(); });
}

bool may_be_data(const Table& table, const Row& row) {
    const std::string_view first = table.first_text(row);
    const bool numbered = first.starts_with('#') && written_number(first.substr(1));
    return row.cells > 1 && (numbered || !is_comment(first)) && has_number(table, row);
}

int count_named(const Table& table, const Row& row, const LogOptions& options) {
    bool level = false;
    bool outcome = false;
    for (const Cell& cell : table.cells(row) | std::views::take(most_named_columns)) {
        const std::string_view text = table.text(cell);
        const Heading heading = read_heading(text);
        level = level || heading.names_level() || (options.level && is_called(text, *options.level));
        outcome =
            outcome || heading.names_outcome() || (options.outcome && is_called(text, *options.outcome));
    }
    return (level ? 1 : 0) + (outcome ? 1 : 0);
}

std::optional<HeaderRow> find_header(const Table& table, const LogOptions& options) {
    const auto& rows = table.rows();
    std::optional<HeaderRow> best;
    bool best_has_shots = false;
    std::optional<HeaderRow> pending;  // the best row since the last one with numbers
    for (std::size_t index = 0; index < std::min(rows.size(), most_title_rows); ++index) {
        const Row& row = rows[index];
        if (may_be_data(table, row)) {
            if (pending && (!best || pending->named > best->named ||
                            (pending->named == best->named && !best_has_shots))) {
                best = pending;
                best_has_shots = false;
            }
            pending.reset();
            best_has_shots = best_has_shots || (best && may_be_shot(table, rows[best->index], row));
            if (best_has_shots && best->named == 2) return best;
        } else if (row.cells > 1 && !has_number(table, row)) {
            const int named = count_named(table, row, options);
            if (named == 0 && is_comment(table.first_text(row))) continue;
            if (!pending || named > pending->named ||
                (named == pending->named && displaces(table, row, rows[pending->index]))) {
                pending = HeaderRow{index, named};
            }
        }
    }
    return pending && pending->named == 2 && (!best || best->named < 2) ? pending : best;
}

}  // namespace guardsim::logs
