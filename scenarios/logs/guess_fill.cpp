// Fills the cells that a form leaves empty because they repeat the one above.
#include "scenarios/logs/guess.hpp"

namespace guardsim::logs {
namespace {

/// A form gives each level once, in their order, and leaves it empty for the further shots there.
bool gives_levels_once(const Grid& grid, const Layout& layout, const Rows& rows) {
    std::vector<double> levels;
    std::size_t empty = 0;
    for (const Row* row : rows) {
        const std::string_view level = grid.text(grid.first_of(*row, layout.levels));
        if (level.empty() && row == rows[0]) return false;
        if (level.empty() && is_outcome(grid.text(grid.first_of(*row, layout.tallied())))) ++empty;
        if (const auto number = written_number(level)) levels.push_back(number->either());
    }
    const bool ordered = std::ranges::is_sorted(levels, std::less_equal()) ||
                         std::ranges::is_sorted(levels, std::greater_equal());
    return levels.size() > 1 && empty >= levels.size() && ordered;
}

}  // namespace

void guess_fill(Log& log, Layout& layout) {
    const std::string fill = log.options.fill.value_or("");
    for (const std::string_view word : split(fill, ",")) {
        const std::size_t chosen = chosen_word(log, "fill", word, {"down", "zero", "none"});
        layout.fill_down |= chosen == 0;
        layout.fill_zero |= chosen == 1;
    }
    const Grid& grid = log.grid;
    if (!layout.fill_down && (log.options.fill || grid.rows().size() > 10'000)) return;
    const Columns outcomes = layout.tallied();
    Rows rows = chosen_rows(grid, layout.rows);
    std::erase_if(rows, [&](const Row* row) { return grid.first_of(*row, outcomes).length == 0; });
    layout.fill_down = layout.fill_down || gives_levels_once(grid, layout, rows);
    if (!layout.fill_down) return;
    const auto is_filled = [&](const Column& c) {
        return layout.selects(c.index) || has(layout.levels, c.index) || c.index == layout.by ||
               c.is(Role::mass);
    };
    std::vector<Placed> carried;
    for (const std::size_t column : log.columns_where(is_filled)) {
        Cell above;
        for (const Row* row : rows) {
            if (const Cell cell = grid.cell(*row, column); cell.length > 0) above = cell;
            if (row->cells > 1 || is_outcome(grid.first_text(*row)))
                carried.push_back({row->number, column, above});
        }
    }
    log.grid = grid.with(std::move(carried));
    log.note("An empty level, mass or series is that of the row above.");
}

}  // namespace guardsim::logs
