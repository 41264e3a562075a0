#include "scenarios/logs/workbook.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <map>
#include <optional>
#include <set>

#include "scenarios/logs/written_number.hpp"
#include "scenarios/logs/xml_elements.hpp"
#include "scenarios/text_file.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"

namespace guardsim::logs {
namespace {

constexpr std::size_t most_sheets = 1'000;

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

/// Plain text, or runs of rich text. Phonetic guides are left out.
std::string text_of(pugi::xml_node string) {
    std::string text;
    for (const pugi::xml_node child : string.children()) {
        if (is_named(child, "t")) text += child.text().get();
        if (is_named(child, "r")) text += child_named(child, "t").text().get();
    }
    constexpr std::string_view carriage_return = "_x000D_";
    for (std::size_t at = text.find(carriage_return); at != std::string::npos;
         at = text.find(carriage_return, at)) {
        text.replace(at, carriage_return.size(), carriage_return.size(), ' ');
    }
    return text;
}

std::string part_name(const std::filesystem::path& folder, std::string_view target) {
    if (target.size() > 1000) refuse_damaged_workbook("the name of a part is too long");
    return (folder / target).lexically_normal().relative_path().generic_string();
}

bool is_date_format(std::string_view code) {
    return code.find_first_of("0#?") == std::string_view::npos &&
           (lower_case(code).find("yy") != std::string::npos ||
            lower_case(code).find("mm") != std::string::npos);
}

}  // namespace

bool is_workbook(std::string_view bytes) {
    if (bytes.starts_with("\xD0\xCF\x11\xE0")) {
        throw InputError(
            "is an .xls workbook, or one with a password; save it as .xlsx or .csv, without one");
    }
    return bytes.starts_with("PK\x03\x04") || bytes.starts_with("PK\x05\x06");
}

Workbook::Workbook(std::string_view bytes) : archive_(bytes) {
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
    std::string strings;
    std::string styles;
    const std::string links =
        part(part_name(book.parent_path() / "_rels", book.filename().string() + ".rels"));
    for_each_element(links, "Relationship", [&](pugi::xml_node link) {
        const std::string_view type = attribute_named(link, "Type");
        const std::string target = part_name(book.parent_path(), attribute_named(link, "Target"));
        if (type.ends_with("/worksheet")) worksheets.emplace(attribute_named(link, "Id"), target);
        if (type.ends_with("/sharedStrings")) strings = target;
        if (type.ends_with("/styles")) styles = target;
    });
    for_each_element(book_xml, "sheet", [&](pugi::xml_node sheet) {
        const auto found = worksheets.find(attribute_named(sheet, "id"));
        if (found == worksheets.end()) return;  // a chart
        if (sheets_.size() == most_sheets) throw InputError("has more than the limit of 1,000 sheets");
        const std::string_view state = attribute_named(sheet, "state");
        sheets_.push_back({std::string(attribute_named(sheet, "name")), found->second,
                           !state.empty() && state != "visible"});
    });
    if (sheets_.empty()) refuse_damaged_workbook("it has no worksheet");
    if (!strings.empty()) {
        for_each_element(part(strings), "si", [&](pugi::xml_node string) {
            shared_strings_.push_back(texts_->add(text_of(string)));
        });
    }
    if (!styles.empty()) read_styles(part(styles));
}

std::string Workbook::part(const std::string& name) {
    std::optional<std::string> xml = archive_.read(name);
    if (!xml) refuse_damaged_workbook("it lacks the part " + in_quotes(name));
    if (xml->starts_with("\xFF\xFE") || xml->starts_with("\xFE\xFF"))
        return decode_text(*xml, in_quotes(name));
    return std::move(*xml);
}

void Workbook::read_styles(std::string_view xml) {
    std::set<std::size_t> date_formats{14, 15, 16, 17, 18, 19, 20, 21, 22, 45, 46, 47};  // built in
    for_each_element(xml, "numFmt", [&](pugi::xml_node format) {
        const std::optional<std::size_t> id = whole_number(attribute_named(format, "numFmtId"));
        if (id && is_date_format(attribute_named(format, "formatCode"))) date_formats.insert(*id);
    });
    for_each_element(xml, "cellXfs", [&](pugi::xml_node styles) {
        for (const pugi::xml_node style : styles.children()) {
            date_styles_.push_back(
                date_formats.contains(whole_number(attribute_named(style, "numFmtId")).value_or(0)));
        }
    });
}

Cell Workbook::read_cell(pugi::xml_node cell) {
    const std::string_view type = attribute_named(cell, "t");
    const std::string_view value = trimmed(child_named(cell, "v").text().get());
    if (type == "inlineStr") return texts_->add(text_of(child_named(cell, "is")));
    if (value.empty()) {
        const bool uncalculated = !child_named(cell, "f").empty() && type != "str";
        return uncalculated ? texts_->add("(a formula with no saved value)") : Cell{};
    }
    if (type == "s") {
        const std::optional<std::size_t> index = whole_number(value);
        if (!index || *index >= shared_strings_.size()) refuse_damaged_workbook("a cell's text is missing");
        return shared_strings_[*index];
    }
    if (type == "b") return texts_->add(value == "0" || value == "false" ? "FALSE" : "TRUE");
    if (!type.empty() && type != "n") return texts_->add(value);
    // Where the comma marks decimals, Excel turns a typed 2.65 into February 1965, and stores 23774.
    const std::size_t style = whole_number(attribute_named(cell, "s")).value_or(0);
    if (style < date_styles_.size() && date_styles_[style]) return texts_->add("(a date)");
    Cell number = texts_->add(value);
    number.stored_number = true;
    return number;
}

Table Workbook::read(const Sheet& sheet) {
    Table table(texts_);
    std::size_t number = 0;
    for_each_element(part(sheet.part), "row", [&](pugi::xml_node row) {
        number = whole_number(attribute_named(row, "r")).value_or(number + 1);
        std::size_t next_column = 0;
        for (const pugi::xml_node cell : row.children()) {
            if (!is_named(cell, "c")) continue;
            const std::string_view reference = attribute_named(cell, "r");
            const std::size_t column = reference.empty() ? next_column : column_of(reference);
            if (column < next_column)
                refuse_damaged_workbook(fmt::format("the cells of row {} are out of order", number));
            table.add_cell(column, read_cell(cell));
            next_column = column + 1;
        }
        table.end_row({.number = number});
    });
    return table;
}

}  // namespace guardsim::logs
