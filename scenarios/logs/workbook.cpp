#include "scenarios/logs/workbook.hpp"

#include <fmt/chrono.h>
#include <fmt/format.h>

#include <charconv>
#include <cmath>

#include "scenarios/logs/heading.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"

namespace guardsim::logs {
namespace {

/// One of the sections, between semicolons, of a number format (ECMA-376, 18.8.31).
struct FormatSection {
    std::string before, after;  // the literal text on either side of the digits
    std::string_view condition;
    bool digits = false;
    bool date = false;
    double scale = 1;

    /// As one word, from " ft lb", " [kJ]" or " kJ approx."
    std::string unit() const {
        for (const std::string_view literal : {std::string_view(after), std::string_view(before)}) {
            std::vector<std::string_view> pieces = split(literal, "[]()=:");
            std::ranges::copy(split(literal, " []()=:"), std::back_inserter(pieces));
            for (const std::string_view piece : pieces) {
                std::string word(trimmed(piece));
                std::ranges::replace(word, ' ', '-');
                const LogUnit meant = unit_of(word);
                if (literal == after ? meant.known() : meant.of_impact()) return word;
            }
        }
        return std::string(trimmed(after));
    }

    bool applies(double value) const {
        const std::size_t start = std::min(condition.find_first_not_of("<>="), condition.size());
        const std::string_view signs = condition.substr(0, start);
        double bound = 0;
        std::from_chars(condition.data() + start, condition.data() + condition.size(), bound);
        return signs.find(value < bound ? '<' : value > bound ? '>' : '=') != std::string_view::npos;
    }
};

FormatSection take_section(std::string_view& code) {
    FormatSection section;
    const auto take = [&](std::size_t length, std::size_t skip = 0) {
        const std::string_view taken = code.substr(0, length);
        code.remove_prefix(std::min(taken.size() + skip, code.size()));
        return taken;
    };
    while (!code.empty()) {
        std::string& literal = section.digits ? section.after : section.before;
        const bool general = lower_case(code.substr(0, 7)) == "general";
        const std::string_view sign = take(general ? 7 : 1);
        const auto is = [&](std::string_view signs) { return signs.find(sign[0]) != std::string_view::npos; };
        if (is(";")) break;
        if (general || is("0#?@")) {
            section = {section.before, "", section.condition, true, section.date};
        } else if (is("\"\\")) {
            literal += is("\"") ? take(code.find('"'), 1) : take(1);
        } else if (is("_*")) {
            take(1);           // padding
        } else if (is("[")) {  // a condition, a currency with its locale, a colour, or elapsed time
            const std::string_view tag = take(code.find(']'), 1);
            if (tag.find_first_of("<>=") == 0) section.condition = tag;
            if (tag.starts_with('$')) literal += tag.substr(1, tag.find('-') - 1);
            section.date |= tag.find_first_not_of("hmsHMS") == std::string_view::npos;
        } else if (is("ymdhsYMDHS") || (!section.digits && is("egbEGB"))) {
            section.date = true;
        } else {
            section.scale *= is("%") ? 100 : is(",") ? 0.001 : 1;
            if (!is(",.()")) literal += sign;
        }
    }
    return section;
}

/// Without conditions the sections are for positive numbers, negative ones and zero.
FormatSection section_for(double value, std::string_view code) {
    FormatSection first = take_section(code);
    const bool conditional = !first.condition.empty();
    if (conditional ? first.applies(value) : value > 0) return first;
    for (int index = 1; !code.empty(); ++index) {
        FormatSection next = take_section(code);
        const bool in_turn = conditional || index == (value < 0 ? 1 : 2);
        if (next.condition.empty() ? in_turn : next.applies(value))
            return next.digits || !next.before.empty() ? next : first;
    }
    return first;
}

}  // namespace

void Workbook::add_style(std::size_t format, std::size_t font) {
    // The built-in formats of 18.8.30, with those for Chinese, Japanese, Korean and Thai.
    const auto within = [&](std::size_t first, std::size_t last) {
        return format >= first && format <= last;
    };
    const bool date = within(14, 22) || within(27, 36) || within(45, 47) || within(50, 58) || within(71, 81);
    std::string_view code = date ? "d" : within(9, 10) || within(67, 68) ? "0%" : "";
    if (const auto own = formats_.find(format); own != formats_.end()) code = own->second;
    styles_.emplace_back(code.substr(0, 255), font < struck_fonts_.size() && struck_fonts_[font]);
}

Cell Workbook::styled(Cell cell, std::size_t style) const {
    cell.struck = cell.struck || (style < styles_.size() && styles_[style].second);
    return cell;
}

Cell Workbook::number(std::string_view digits, std::size_t style) {
    std::string text(digits);
    if (style < styles_.size() && !styles_[style].first.empty()) {
        double value = NAN;
        std::from_chars(digits.data(), digits.data() + digits.size(), value);
        const FormatSection format = section_for(value, styles_[style].first);
        // Where the comma marks decimals, Excel turns a typed 2.65 into February 1965, and stores 23774.
        if (format.date) {
            const double days = std::abs(value) < 3e6 ? value - (from_1904_ ? 24107 : 25569) : 0;
            return texts_->add(fmt::format("{:%F} (a date)", fmt::gmtime(std::llround(days * 86400))));
        }
        if (!format.digits && !key_of(format.before).empty()) return texts_->add(format.before);
        const std::string unit = format.unit();
        const std::string shown = fmt::format("{:.15g} {}", value * format.scale, unit);
        if (!unit.empty() && written_number(shown)) text = shown;
    }
    Cell cell = texts_->add(text);
    cell.stored_number = true;
    return cell;
}

Cell Workbook::shared_string(std::size_t index) const {
    if (index >= strings_.size()) refuse_damaged_workbook("a cell's text is missing");
    return strings_[index];
}

Grid Workbook::merged(const Grid& grid, const std::vector<Merge>& merges) {
    constexpr std::size_t most_carried = 20'000'000;
    std::vector<Placed> carried;
    for (const auto& [column, first, last] : merges) {
        Cell cell;
        for (const Row& row : grid.rows_from(first)) {
            if (row.number == first) cell = grid.cell(row, column);
            if (row.number > last || cell.length == 0) break;
            cell.carried = true;
            carried.push_back({row.number, column, cell});
        }
        if (carried.size() > most_carried) refuse_damaged_workbook("too many of its cells are merged");
    }
    return grid.with(std::move(carried));
}

void refuse_damaged_workbook(std::string_view cause) {
    throw InputError(fmt::format("is not a readable .xlsx or .xls workbook: {}", cause));
}

}  // namespace guardsim::logs
