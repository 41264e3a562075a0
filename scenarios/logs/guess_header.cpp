// Finds the header among titles and comments, and reads its rows as one heading a column.
#include "scenarios/logs/guess.hpp"

namespace guardsim::logs {
namespace {

constexpr std::ptrdiff_t most_named_columns = 500;

/// Among equals the lower row is the header and the upper a title, unless it is units or a comment.
bool displaces(const Grid& grid, const Row& lower, const Row& upper) {
    const auto is_unit = [](std::string_view text) {
        return (key_of(text).empty() && text != "#") || text.starts_with('[') || unit_of(text).of_impact();
    };
    const bool weak = is_comment(grid.first_text(lower)) || grid.any(lower, is_unit);
    return lower.cells >= upper.cells + (weak ? 1 : 0);
}

/// Unlike a detail of the test, such as "Thickness, 4, mm".
bool may_be_shot(const Grid& grid, const Row& header, const Row& row) {
    int values = 0;
    for (const Cell& cell : grid.cells(row) | std::views::take(most_named_columns)) {
        if (!is_value(grid.text(cell))) continue;
        if (++values > 1 || read_heading(grid.text(header, cell.column)).names_level()) return true;
    }
    return false;
}

/// The row's numbers run 1, 2, 3, as above the shots of a chart.
bool numbers_shots(const Grid& grid, const Row& row, std::size_t least) {
    std::size_t first = 0, count = 0;
    for (const Cell& cell : grid.cells(row)) {
        if (!written_number(grid.text(cell))) continue;
        if (count == 0) first = whole_number(grid.text(cell)).value_or(0);
        if (whole_number(grid.text(cell)) != first + count++) return false;
    }
    if (first == 1 && count >= least) return true;
    return count >= (first == 1 ? 2 : 8) && read_heading(grid.first_text(row)).names_level();
}

bool is_ruled(const Grid& grid, const Row& row) {
    return row.cells == 1 && key_of(grid.first_text(row)).empty();
}

/// A level or a count, perhaps mistyped, which no header has.
bool is_of_shot(const Column& column, std::string_view text) {
    return (column.names_level() && starts_with_digit(text)) ||
           (written_fraction(text) && text != "0/1" && text != "1/0");
}

/// An outcome that cannot be a unit, as "J" and "N" can, nor the "No." below "Shot".
bool is_outcome_word(const Column& column, std::string_view text) {
    const bool letter = key_of(text).size() == 1 && !column.names_outcome();
    return is_value(text) && !starts_with_digit(text) && !letter &&
           !(column.is(Role::label) && key_of(text) == "no");
}

/// Whether the row holds units, or names the columns below a heading that spans several.
bool continues_header(const Log& log, const Row& row) {
    int words = 0;
    bool numbers = false, unit = false, level = false, fills_gap = false;
    for (const Cell& cell : log.grid.cells(row)) {
        const std::string_view text = log.grid.text(cell);
        const Column& column = log.columns[cell.column];
        fills_gap |= column.text.empty();
        if (cell.carried) continue;
        if (is_of_shot(column, text)) return false;
        words += is_outcome_word(column, text) ? 1 : 0;
        numbers |= is_number(text);
        unit |= unit_of(unit_in_cell(text)).known() && (text.size() > 1 || text == "J");
        level |= column.names_level();
    }
    const std::string_view first = log.grid.first_text(row);
    if (is_comment(first)) return unit && first == "#";
    const bool indented = log.grid.cells(row).front().column > 0 || log.grid.cells(row).front().carried;
    if (numbers)
        return (unit && words == 0 && !is_number(first)) || (indented && numbers_shots(log.grid, row, 2));
    // "Pass" and "Fail" name two columns where the header has a gap, and are a shot's outcome where it has
    // none.
    if (words > 0) return unit || (fills_gap && words > 1);
    return unit || row.cells > 1 || first.find_first_of("[(") == 0 || (first.size() <= 4 && level);
}

/// Whether the upper row says whose a plain mass is, as "Powder" above "mass".
bool names_owner(const Grid& grid, const Row& upper, const Cell& cell) {
    if (!read_heading(grid.text(cell)).is(Role::mass)) return false;
    std::string owner;
    for (const Cell& above : grid.cells(upper)) {
        if (above.column <= cell.column) owner = grid.text(above);
    }
    const bool is_title = (upper.cells == 1 && has(owner, ' ')) || has_digit(owner);
    return !owner.empty() && !is_title && read_heading({owner, std::string(grid.text(cell))}).is(Role::aside);
}

/// Whether the row just above the header is part of it. A title is not.
bool spans_header(const Grid& grid, const Row& upper, const Row& header) {
    const auto is_detail = [](std::string_view text) {
        return is_number(text) || has(text, ':') || text.size() > 40;
    };
    if (grid.aligned || upper.number + 1 != header.number || is_comment(grid.first_text(upper)) ||
        grid.any(upper, is_detail))
        return false;
    const Cell left = grid.cells(header).front();
    if (grid.cells(upper).front().column != left.column || left.carried) return true;
    return upper.cells >= std::max<std::size_t>(3, header.cells) ||
           std::ranges::any_of(grid.cells(header) | std::views::take(most_named_columns),
                               [&](const Cell& cell) { return names_owner(grid, upper, cell); });
}

bool contradicts(const Heading& above, std::string_view unit) {
    return above.names_level() && unit_of(above.unit).of_impact() && unit_of(unit).of_impact() &&
           !same_unit(above.unit, unit);
}

void read_headings(Log& log, Range header) {
    std::vector<Texts> parts(log.grid.columns());
    for (const Row& row : log.grid.rows_from(header.first)) {
        if (row.number > header.last) break;
        const std::string_view first = log.grid.first_text(row);
        if (is_ruled(log.grid, row) || (row.number > header.first && first.size() > 1 && is_comment(first)))
            continue;
        std::size_t previous = SIZE_MAX - 1;
        std::string spanning;
        for (const Cell& cell : log.grid.cells(row)) {
            const std::string text(log.grid.text(cell));
            Texts& above = parts[cell.column];
            const bool is_unit = !unit_in_cell(text).empty() && !is_value(text);
            if (row.misaligned && unit_of(unit_in_cell(text)).of_impact())
                log.refuse(row, cell.column, "does not stand below one heading");
            if (row.misaligned || has(above, text)) continue;
            // A heading reaches to the right as far as names follow below it. "Result" needs no other name.
            const Heading own = read_heading(text);
            const bool alone =
                own.names_outcome() || (own.is(Role::label) && !is_value(text) && !has(text, ' '));
            if (!above.empty() || previous + 1 != cell.column)
                spanning = above.empty() || is_unit ? "" : above.back();
            if (above.empty() && !spanning.empty() && !alone) above.push_back(spanning);
            if (is_unit && contradicts(read_heading(above), unit_in_cell(text)))
                log.refuse(row, cell.column, "is not the unit in the header; correct one of them");
            if (above.size() < 8) above.push_back(text);
            previous = cell.column;
        }
    }
    for (std::size_t column = 0; column < parts.size(); ++column)
        log.columns[column] = {read_heading(parts[column]), {}, column};
}

/// With `rows`, that of the table in which the first of them stands.
std::optional<HeaderRow> nearest_header(const Log& log, const Layout& layout) {
    std::optional<HeaderRow> found = find_header(log.grid, log.options);
    const auto& rows = log.grid.rows();
    for (std::size_t index = found ? found->index + 1 : 0; log.options.rows && index < rows.size(); ++index) {
        if (may_be_data(log.grid, rows[index])) {
            if (rows[index].number >= layout.rows[0].first) break;
        } else if (found && index > found->index + 2 && rows[index].cells > 1) {
            if (count_named(log.grid, rows[index], log.options) >= std::max(found->named, 1))
                found->index = index;
        }
    }
    return found;
}

}  // namespace

bool may_be_data(const Grid& grid, const Row& row) {
    const std::string_view first = grid.first_text(row);
    const bool numbered = first.starts_with('#') && written_number(first.substr(1));
    return row.cells > 1 && (numbered || !is_comment(first)) && grid.any(row, is_number) &&
           (written_number(first) || !numbers_shots(grid, row, 4));
}

int count_named(const Grid& grid, const Row& row, const LogOptions& options) {
    bool level = false, outcome = false;
    for (const Cell& cell : grid.cells(row) | std::views::take(most_named_columns)) {
        const std::string_view text = grid.text(cell);
        const Heading heading = read_heading(text);
        level |= heading.names_level() || (options.level && is_called(text, *options.level));
        outcome |= heading.names_outcome() || (options.outcome && is_called(text, *options.outcome));
    }
    return (level ? 1 : 0) + (outcome ? 1 : 0);
}

std::optional<HeaderRow> find_header(const Grid& grid, const LogOptions& options) {
    const auto& rows = grid.rows();
    std::optional<HeaderRow> best;
    bool best_has_shots = false;
    std::optional<HeaderRow> pending;  // the best row since the last one with numbers
    for (std::size_t index = 0; index < std::min(rows.size(), most_title_rows); ++index) {
        const Row& row = rows[index];
        if (may_be_data(grid, row)) {
            const auto beats_best = [&] {
                return best_has_shots ? pending->named > best->named : pending->named >= best->named;
            };
            if (pending && (!best || beats_best())) {
                best = pending;
                best_has_shots = false;
            }
            pending.reset();
            best_has_shots = best_has_shots || (best && may_be_shot(grid, rows[best->index], row));
            if (best_has_shots && best->named == 2) return best;
        } else if (row.cells > 1 && (!grid.any(row, is_number) || !is_comment(grid.first_text(row)))) {
            const int named = count_named(grid, row, options);
            if (named == 0 && is_comment(grid.first_text(row))) continue;
            if (!pending || named > pending->named ||
                (named == pending->named && displaces(grid, row, rows[pending->index]))) {
                pending = HeaderRow{index, named};
            }
        }
    }
    return pending && pending->named == 2 && (!best || best->named < 2) ? pending : best;
}

int guess_header(Log& log, Layout& layout) {
    const Grid& grid = log.grid;
    const auto& rows = grid.rows();
    for (std::size_t index = 0; index < grid.columns(); ++index) log.columns.push_back({{}, {}, index});
    layout.rows = parse_ranges(log, "rows", log.options.rows.value_or("1.."));
    if (log.options.header) {
        if (!is_none(log.options.header)) {
            const auto ranges = parse_ranges(log, "header", *log.options.header);
            layout.header = {ranges.front().first, ranges.back().last};
        }
    } else if (const std::optional<HeaderRow> found = nearest_header(log, layout)) {
        constexpr std::size_t most_header_rows = 5;
        const Row& header = rows[found->index];
        layout.header = {header.number, header.number};
        read_headings(log, layout.header);
        for (const Row& row : grid.rows_from(header.number + 1) | std::views::take(most_header_rows - 1)) {
            if (is_ruled(grid, row)) continue;
            const bool continues = continues_header(log, row);
            if (continues) layout.header.last = row.number;
            if (!continues && !is_comment(grid.first_text(row))) break;
        }
        if (found->index > 0 && spans_header(grid, rows[found->index - 1], header)) --layout.header.first;
    }
    read_headings(log, layout.header);
    if (layout.header.first < layout.header.last)
        log.note("The header is rows {} to {}.", layout.header.first, layout.header.last);
    for (Range& range : layout.rows) range.first = std::max(range.first, layout.header.last + 1);
    return (std::ranges::any_of(log.columns, &Heading::names_level) ? 1 : 0) +
           (std::ranges::any_of(log.columns, &Heading::names_outcome) ? 1 : 0);
}

}  // namespace guardsim::logs
