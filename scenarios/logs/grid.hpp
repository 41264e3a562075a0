// The cells of a log, whatever kind of file they came from.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <ranges>
#include <string>
#include <string_view>
#include <vector>

namespace guardsim::logs {

constexpr std::size_t most_columns = 16'384;  // as in Excel
constexpr std::size_t most_title_rows = 1'000;

/// Eight bytes, because a log at the size limit can hold 100 million of them.
struct Cell {
    std::uint32_t offset = 0;
    std::uint16_t column = 0;
    std::uint8_t length = 0;
    bool stored_number : 1 = false;  // a workbook's number: its point is a decimal point in any country
    bool struck : 1 = false;         // struck out
    bool carried : 1 = false;        // the value of a cell above, which reaches down to here
};

/// The text of cells. The sheets of a workbook share one.
class CellTexts {
public:
    /// Trims the text, and cuts what is too long to be a name or a value.
    Cell add(std::string_view text);
    std::string_view of(const Cell& cell) const { return {text_.data() + cell.offset, cell.length}; }

private:
    std::string text_;
};

struct Row {
    std::size_t number = 0;   // as an editor or a spreadsheet shows it
    std::size_t fields = 0;   // in delimited text, the empty ones included; otherwise 0
    bool misaligned = false;  // in aligned text: its cells cannot be matched to the header's
    bool hidden = false;
    std::size_t first_cell = 0;
    std::size_t cells = 0;
};

struct Placed {
    std::size_t row = 0;
    std::size_t column = 0;
    Cell cell;
};

/// Holds neither empty cells nor empty rows. Columns count from 0.
class Grid {
public:
    explicit Grid(std::shared_ptr<CellTexts> texts = std::make_shared<CellTexts>())
        : texts_(std::move(texts)) {}

    /// Cells come from left to right.
    void add_cell(std::size_t column, Cell cell);
    void add_cell(std::size_t column, std::string_view text) { add_cell(column, texts_->add(text)); }
    void end_row(Row row);
    void hide_row(std::size_t number);

    const std::deque<Row>& rows() const { return rows_; }
    auto rows_from(std::size_t number) const {
        return std::ranges::subrange(std::ranges::lower_bound(rows_, number, {}, &Row::number), rows_.end());
    }
    std::size_t columns() const { return columns_; }
    auto cells(const Row& row) const {
        const auto first = cells_.begin() + static_cast<std::ptrdiff_t>(row.first_cell);
        return std::ranges::subrange(first, first + static_cast<std::ptrdiff_t>(row.cells));
    }
    Cell cell(const Row& row, std::size_t column) const;
    /// The first of these columns' cells that is not empty.
    Cell first_of(const Row& row, const std::vector<std::size_t>& columns) const;
    std::string_view text(const Cell& cell) const { return texts_->of(cell); }
    std::string_view text(const Row& row, std::size_t column) const { return text(cell(row, column)); }
    std::string_view first_text(const Row& row) const { return text(cells_[row.first_cell]); }
    std::size_t count(const Row& row, bool (*test)(std::string_view)) const {
        return std::ranges::count_if(cells(row), [&](const Cell& cell) { return test(text(cell)); });
    }
    bool any(const Row& row, bool (*test)(std::string_view)) const {
        return std::ranges::any_of(cells(row), [&](const Cell& cell) { return test(text(cell)); });
    }

    std::string joined(const Row& row, std::string_view between, std::ptrdiff_t most_cells) const;
    /// The start of the row, for a message.
    std::string excerpt(const Row& row) const;

    /// With more cells, in any order. One that is already there stays.
    Grid with(std::vector<Placed> more) const;
    Grid transposed() const;

    char separator = 0;  // of delimited text
    bool aligned = false;

private:
    std::shared_ptr<CellTexts> texts_;
    std::deque<Cell> cells_;
    std::deque<Row> rows_;
    std::size_t columns_ = 0;
    std::size_t ended_cells_ = 0;
};

[[noreturn]] void refuse_too_many_rows();

}  // namespace guardsim::logs
