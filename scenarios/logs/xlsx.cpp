// Excel's .xlsx files (ECMA-376, SpreadsheetML).
#include <fmt/format.h>

#include <filesystem>

#include "scenarios/logs/package.hpp"
#include "scenarios/logs/vocabulary.hpp"
#include "scenarios/logs/workbook.hpp"
#include "scenarios/text_file.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"

namespace guardsim::logs {
namespace {

/// 0 for "A7", 26 for "AA7".
std::size_t column_of(std::string_view reference) {
    std::size_t column = 0;
    for (const char letter : lower_case(reference.substr(0, 4))) {
        if (letter < 'a' || letter > 'z') break;
        column = column * 26 + (letter - 'a' + 1);
    }
    if (column == 0) refuse_damaged_workbook("a cell has the address " + in_quotes(reference));
    return column - 1;
}

std::string part_name(const std::filesystem::path& folder, std::string_view target) {
    if (target.size() > 1000) refuse_damaged_workbook("the name of a part is too long");
    return (folder / target).lexically_normal().relative_path().generic_string();
}

std::size_t row_of(std::string_view reference) {
    return whole_number(reference.substr(reference.find_last_not_of("0123456789") + 1)).value_or(0);
}

std::size_t index_in(pugi::xml_node node, std::string_view attribute) {
    return whole_number(attribute_named(node, attribute)).value_or(0);
}

bool is_true(std::string_view value) { return value == "1" || value == "true"; }

bool is_struck(pugi::xml_node font) {
    const pugi::xml_node strike = child_named(font, "strike");
    return !strike.empty() && (strike.first_attribute().empty() || is_true(attribute_named(strike, "val")));
}

class Xlsx : public Workbook {
public:
    explicit Xlsx(std::string_view bytes) : archive_(bytes) {
        if (archive_.read("mimetype"))
            throw InputError("is an OpenDocument file (.ods); save it as .xlsx or .csv");
        std::filesystem::path book = "xl/workbook.xml";
        for_each_element(archive_.read("_rels/.rels").value_or(""), "Relationship", [&](pugi::xml_node link) {
            if (attribute_named(link, "Type").ends_with("/officeDocument"))
                book = part_name("", attribute_named(link, "Target"));
        });
        if (book.extension() == ".bin")
            throw InputError("is a binary workbook (.xlsb); save it as .xlsx or .csv");
        const std::string book_xml = part(book.generic_string());
        std::map<std::string, std::string, std::less<>> worksheets;
        const std::string links = part_name(book.parent_path() / "_rels", book.filename().string() + ".rels");
        for_each_element(part(links), "Relationship", [&](pugi::xml_node link) {
            const std::string_view type = attribute_named(link, "Type");
            const std::string target = part_name(book.parent_path(), attribute_named(link, "Target"));
            if (type.ends_with("/worksheet")) worksheets.emplace(attribute_named(link, "Id"), target);
            if (type.ends_with("/styles")) read_styles(part(target));
            if (type.ends_with("/sharedStrings"))
                for_each_element(part(target), "si",
                                 [&](auto string) { strings_.push_back(text_of(string)); });
        });
        for_each_element(book_xml, "workbookPr", [&](pugi::xml_node book_settings) {
            from_1904_ = is_true(attribute_named(book_settings, "date1904"));
        });
        for_each_element(book_xml, "sheet", [&](pugi::xml_node sheet) {
            const auto found = worksheets.find(attribute_named(sheet, "id"));
            if (found == worksheets.end()) return;  // a chart
            const std::string_view state = attribute_named(sheet, "state");
            sheets.push_back(
                {std::string(attribute_named(sheet, "name")), !state.empty() && state != "visible"});
            parts_.push_back(found->second);
        });
    }

    Grid read(std::size_t sheet) override {
        const std::string xml = part(parts_[sheet]);
        Grid grid(texts_);
        std::size_t number = 0;
        for_each_element(xml, "row", [&](pugi::xml_node row) {
            const std::size_t next = whole_number(attribute_named(row, "r")).value_or(number + 1);
            if (next <= number || next > UINT32_MAX) refuse_damaged_workbook("its rows are out of order");
            number = next;
            std::size_t next_column = 0;
            for (const pugi::xml_node cell : row.children()) {
                if (!is_named(cell, "c")) continue;
                const std::string_view reference = attribute_named(cell, "r");
                const std::size_t column = reference.empty() ? next_column : column_of(reference);
                if (column < next_column)
                    refuse_damaged_workbook(fmt::format("the cells of row {} are out of order", number));
                grid.add_cell(column, styled(read_cell(cell), index_in(cell, "s")));
                next_column = column + 1;
            }
            grid.end_row({.number = number, .hidden = is_true(attribute_named(row, "hidden"))});
        });
        if (xml.find("mergeCell") == std::string::npos) return grid;
        std::vector<Merge> merges;
        for_each_element(xml, "mergeCell", [&](pugi::xml_node merge) {
            const auto corners = split(attribute_named(merge, "ref"), ":");
            if (corners.size() == 2)
                merges.push_back({column_of(corners[0]), row_of(corners[0]), row_of(corners[1])});
        });
        return merged(grid, merges);
    }

private:
    std::string part(const std::string& name) {
        std::optional<std::string> xml = archive_.read(name);
        if (!xml) refuse_damaged_workbook("it lacks the part " + in_quotes(name));
        const bool utf16 = xml->starts_with("\xFF\xFE") || xml->starts_with("\xFE\xFF");
        return utf16 ? decode_text(*xml, in_quotes(name)) : std::move(*xml);
    }

    void read_styles(std::string_view xml) {
        const auto for_each_in = [&](std::string_view list,
                                     const std::function<void(pugi::xml_node)>& visit) {
            for_each_element(xml, list,
                             [&](pugi::xml_node all) { std::ranges::for_each(all.children(), visit); });
        };
        for_each_in("numFmts", [&](pugi::xml_node format) {
            formats_[index_in(format, "numFmtId")] = attribute_named(format, "formatCode");
        });
        for_each_in("fonts", [&](pugi::xml_node font) { struck_fonts_.push_back(is_struck(font)); });
        for_each_in("cellXfs",
                    [&](auto style) { add_style(index_in(style, "numFmtId"), index_in(style, "fontId")); });
    }

    /// Plain text, or runs of rich text without phonetic guides and what a correction has struck out.
    Cell text_of(pugi::xml_node string) {
        std::string text;
        std::string struck;
        for (const pugi::xml_node child : string.children()) {
            if (is_named(child, "t")) text += child.text().get();
            if (is_named(child, "r"))
                (is_struck(child_named(child, "rPr")) ? struck : text) +=
                    child_named(child, "t").text().get();
        }
        constexpr std::string_view carriage_return = "_x000D_";
        for (std::size_t at = 0; (at = text.find(carriage_return, at)) != std::string::npos;)
            text.replace(at, carriage_return.size(), carriage_return.size(), ' ');
        Cell cell = texts_->add(text.empty() ? struck : text);
        cell.struck = text.empty();
        return cell;
    }

    Cell read_cell(pugi::xml_node cell) {
        const std::string_view type = attribute_named(cell, "t");
        const std::string_view value = trimmed(child_named(cell, "v").text().get());
        if (type == "inlineStr") return text_of(child_named(cell, "is"));
        if (value.empty()) {
            const bool uncalculated = !child_named(cell, "f").empty() && type != "str";
            return uncalculated ? texts_->add("(a formula with no saved value)") : Cell{};
        }
        if (type == "s") return shared_string(whole_number(value).value_or(SIZE_MAX));
        if (type == "b") return texts_->add(value == "0" || value == "false" ? "FALSE" : "TRUE");
        return type.empty() || type == "n" ? number(value, index_in(cell, "s")) : texts_->add(value);
    }

    ZipArchive archive_;
    std::vector<std::string> parts_;  // one a sheet
};

}  // namespace

std::unique_ptr<Workbook> open_xlsx(std::string_view bytes) { return std::make_unique<Xlsx>(bytes); }

}  // namespace guardsim::logs
