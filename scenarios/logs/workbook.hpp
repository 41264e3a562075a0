// What .xlsx and .xls workbooks share: sheets, number formats, fonts and merged cells.
#pragma once

#include <map>

#include "scenarios/logs/grid.hpp"

namespace guardsim::logs {

class Workbook {
public:
    struct Sheet {
        std::string name;
        bool hidden = false;
    };
    std::vector<Sheet> sheets;

    virtual ~Workbook() = default;
    virtual Grid read(std::size_t sheet) = 0;

protected:
    struct Merge {
        std::size_t column, first_row, last_row;
    };
    /// With each merged cell's value in all of its rows.
    static Grid merged(const Grid& grid, const std::vector<Merge>& merges);

    /// The formats and fonts have to be known by now.
    void add_style(std::size_t format, std::size_t font);
    Cell styled(Cell cell, std::size_t style) const;
    /// As its format shows it, but with all its digits.
    Cell number(std::string_view digits, std::size_t style);
    Cell shared_string(std::size_t index) const;

    std::shared_ptr<CellTexts> texts_ = std::make_shared<CellTexts>();
    std::deque<Cell> strings_;
    std::map<std::size_t, std::string> formats_;
    std::vector<bool> struck_fonts_;
    bool from_1904_ = false;

private:
    std::vector<std::pair<std::string_view, bool>> styles_;  // the format's code, and whether struck out
};

/// `bytes` must outlive the workbook.
std::unique_ptr<Workbook> open_xlsx(std::string_view bytes);
std::unique_ptr<Workbook> open_xls(std::string_view bytes);

[[noreturn]] void refuse_damaged_workbook(std::string_view cause);

}  // namespace guardsim::logs
