// Which of the table's shots count: those that the options choose, and that no cell marks as void.
#include <map>
#include <set>

#include "scenarios/logs/guess.hpp"

namespace guardsim::logs {
namespace {

/// A mistyped value must not pass for a choice.
void check_filter(Log& log, const Layout& layout, const Filter& filter, const Rows& rows) {
    const auto text = [&](const Row* row) { return log.grid.text(*row, filter.column); };
    if (filter.equal && !filter.value.empty() && !layout.fill_down && std::ranges::count(rows, "", text) > 0)
        log.warn(
            "Rows with nothing in {} are left out. If they belong to the value above, give `--fill down`.",
            log.name(filter.column));
    Texts values;
    for (const Row* row : rows) {
        if (filter.names(text(row))) return;
        if (values.size() < 25 && !has(values, text(row))) values.emplace_back(text(row));
    }
    const std::string problem = fmt::format("{} has no {}, only {}", log.name(filter.column),
                                            in_quotes(filter.value), listed(values, in_quotes));
    if (filter.equal) log.refuse("`--where`: {}", problem);
    log.note("The {}.", problem);
}

bool marks_void(const Log& log, const Layout& layout, const Column& column, std::string_view text,
                const Rows& rows) {
    if (says_void(text)) return true;
    const auto clauses = split(text, ",;:()");  // "no (yaw)", "(no)"
    const Meaning answer = clauses.empty() ? Meaning::unknown : meaning_in(trimmed(clauses[0]));
    if (column.is(Role::invalid)) {
        // Beside counts, a 1 under "void" is one shot and not the row.
        const bool is_count = has_digit(text) && log.columns[layout.outcomes[0]].most > 1;
        return (answer == Meaning::yes || is_tick(text)) && !is_count;
    }
    // A cross is a tick, unless others have a check mark.
    const auto has_check = [&](const Row* row) {
        return sign_of_mark(log.grid.text(*row, column.index)) > 0;
    };
    const bool crossed =
        sign_of_mark(text) < 0 && std::ranges::any_of(rows | std::views::take(100), has_check);
    return column.is(Role::valid) && (answer == Meaning::no || answer == Meaning::failure || crossed);
}

}  // namespace

void guess_filters(Log& log, Layout& layout) {
    const Rows rows = chosen_rows(log.grid, layout.rows, layout.where);
    if (!layout.where.empty()) {
        const Rows all = chosen_rows(log.grid, layout.rows);
        for (const Filter& filter : layout.where) check_filter(log, layout, filter, all);
        log.note("`--where` keeps {} of the {} rows.", rows.size(), all.size());
    }
    log.survey(rows);
    const Columns open = log.columns_where([&](const Column& c) {
        return !has(layout.outcomes, c.index) && c.index != layout.rest && !layout.selects(c.index);
    });
    std::map<std::pair<std::size_t, std::string_view>, Rows> voids;
    std::vector<std::set<std::string_view>> harmless(log.columns.size());  // saves time in a long log
    for (const Row* row : rows) {
        for (const Cell& cell : log.grid.cells(*row)) {
            const std::string_view text = log.grid.text(cell);
            const Column& column = log.columns[cell.column];
            if (!std::ranges::binary_search(open, cell.column) ||
                (!column.names_validity() && is_code(text)) || harmless[cell.column].contains(text))
                continue;
            if (marks_void(log, layout, column, text, rows)) {
                voids[{cell.column, text}].push_back(row);
            } else if (harmless[cell.column].size() < 1'000) {
                harmless[cell.column].insert(text);
            }
        }
    }
    if (voids.size() > 1'000)
        log.refuse("has more than the limit of 1,000 different remarks that mark shots as void");
    for (const auto& [mark, marked] : voids) {
        layout.where.push_back({mark.first, std::string(mark.second), false});
        log.note("Left out as void, for {} in {}: {}.", in_quotes(mark.second), log.name(mark.first),
                 log.described(marked));
    }
}

}  // namespace guardsim::logs
