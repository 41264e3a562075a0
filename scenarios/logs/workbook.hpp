// Excel's .xlsx files (ECMA-376, SpreadsheetML).
#pragma once

#include <deque>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "scenarios/logs/table.hpp"
#include "scenarios/logs/zip_archive.hpp"

namespace pugi {
class xml_node;
}

namespace guardsim::logs {

struct Sheet {
    std::string name;
    std::string part;
    bool hidden = false;
};

class Workbook {
public:
    /// `bytes` must outlive the workbook.
    explicit Workbook(std::string_view bytes);

    const std::vector<Sheet>& sheets() const { return sheets_; }
    Table read(const Sheet& sheet);

private:
    std::string part(const std::string& name);
    void read_styles(std::string_view xml);
    Cell read_cell(pugi::xml_node cell);

    ZipArchive archive_;
    std::vector<Sheet> sheets_;
    std::shared_ptr<CellTexts> texts_ = std::make_shared<CellTexts>();
    std::deque<Cell> shared_strings_;
    std::vector<bool> date_styles_;
};

/// Throws an InputError for the spreadsheet formats that are not read.
bool is_workbook(std::string_view bytes);

}  // namespace guardsim::logs
