#include "scenarios/logs/grid.hpp"

#include <map>

#include "scenarios/words.hpp"
#include "sim/input_error.hpp"
#include "sim/size_limits.hpp"

namespace guardsim::logs {

Cell CellTexts::add(std::string_view text) {
    constexpr std::size_t longest = 250;
    text = trimmed(text);
    std::size_t kept = std::min(text.size(), longest);
    while (kept > 0 && kept < text.size() && (text[kept] & 0xC0) == 0x80) --kept;  // not inside a character
    const std::size_t offset = text_.size();
    text_ += text.substr(0, kept);
    if (kept < text.size()) text_ += "...";
    return {.offset = static_cast<std::uint32_t>(offset),
            .length = static_cast<std::uint8_t>(text_.size() - offset)};
}

void Grid::add_cell(std::size_t column, Cell cell) {
    if (cell.length == 0) return;
    if (column >= most_columns) throw InputError("has more than the limit of 16,384 columns for a shot log");
    cell.column = static_cast<std::uint16_t>(column);
    cells_.push_back(cell);
    columns_ = std::max(columns_, column + 1);
}

void Grid::end_row(Row row) {
    row.first_cell = ended_cells_;
    row.cells = cells_.size() - ended_cells_;
    if (row.cells == 0) return;
    if (rows_.size() >= size_limit::log_rows + most_title_rows) refuse_too_many_rows();
    rows_.push_back(row);
    ended_cells_ = cells_.size();
}

void Grid::hide_row(std::size_t number) {
    const auto row = std::ranges::lower_bound(rows_, number, {}, &Row::number);
    if (row != rows_.end() && row->number == number) row->hidden = true;
}

Cell Grid::cell(const Row& row, std::size_t column) const {
    const auto all = cells(row);
    const auto found =
        std::partition_point(all.begin(), all.end(), [&](const Cell& cell) { return cell.column < column; });
    return found != all.end() && found->column == column ? *found : Cell{};
}

Cell Grid::first_of(const Row& row, const std::vector<std::size_t>& columns) const {
    for (const std::size_t column : columns) {
        if (const Cell found = cell(row, column); found.length > 0) return found;
    }
    return {};
}

std::string Grid::joined(const Row& row, std::string_view between, std::ptrdiff_t most_cells) const {
    std::string line;
    for (const Cell& cell : cells(row) | std::views::take(most_cells))
        line.append(line.empty() ? "" : between).append(text(cell));
    return line;
}

std::string Grid::excerpt(const Row& row) const { return in_quotes(joined(row, " | ", 30)); }

Grid Grid::with(std::vector<Placed> more) const {
    std::ranges::stable_sort(more, {}, &Placed::row);
    Grid result(texts_);
    result.separator = separator;
    auto old = rows_.begin();
    for (auto next = more.begin(); next != more.end() || old != rows_.end();) {
        const bool is_old = old != rows_.end() && (next == more.end() || old->number <= next->row);
        const Row row = is_old ? *old++ : Row{.number = next->row};
        std::map<std::size_t, Cell> line;
        for (const Cell& cell : cells(row)) line.emplace(cell.column, cell);
        for (; next != more.end() && next->row == row.number; ++next) line.emplace(next->column, next->cell);
        for (const auto& [column, cell] : line) result.add_cell(column, cell);
        result.end_row(row);
    }
    return result;
}

Grid Grid::transposed() const {
    std::vector<Placed> all;
    for (const Row& row : rows_) {
        for (const Cell& cell : cells(row)) all.push_back({cell.column + 1U, row.number - 1, cell});
    }
    Grid empty(texts_);
    empty.separator = separator;
    return empty.with(std::move(all));
}

void refuse_too_many_rows() {
    static_assert(size_limit::log_rows == 1'000'000);
    throw InputError("has more than the limit of 1,000,000 rows for a shot log");
}

}  // namespace guardsim::logs
