#include "scenarios/logs/number_reader.hpp"

#include <fmt/format.h>

#include <cmath>

#include "scenarios/logs/written_number.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"

namespace guardsim::logs {

NumberReader::NumberReader(const LogTable& log, const Rows& rows) : log_(log), columns_(log.headings.size()) {
    if (log.options.decimal) {
        const std::string mark = lower_case(trimmed(*log.options.decimal));
        if (mark == "point" || mark == ".") chosen_mark_ = '.';
        if (mark == "comma" || mark == ",") chosen_mark_ = ',';
        if (chosen_mark_) return;
        throw InputError(
            fmt::format("{} {}: the choices are point, comma", log.option("decimal"), in_quotes(mark)));
    }
    for (const Row* row : rows) {
        for (const Cell& cell : log.table.cells(*row)) {
            const std::string_view text = log.table.text(cell);
            if (cell.stored_number || text.find_first_of(".,") == std::string_view::npos) continue;
            const auto number = written_number(text);
            if (!number || (number->with_point && number->with_comma)) continue;
            const auto mark = number->with_point ? &Evidence::point : &Evidence::comma;
            if (columns_[cell.column].*mark == nullptr) columns_[cell.column].*mark = row;
            // Test 1.2 and the date 12.05 say nothing about decimals.
            if (log.headings[cell.column].role != Role::label) file_.*mark = row;
        }
    }
}

std::optional<char> NumberReader::decimal_mark(std::size_t column) const {
    if (chosen_mark_) return chosen_mark_;
    const Evidence& own = columns_[column];
    if (own.point != nullptr && own.comma != nullptr) {
        const bool point_first = own.point->number < own.comma->number;
        const Row& first = point_first ? *own.point : *own.comma;
        log_.refuse(point_first ? *own.comma : *own.point, column,
                    fmt::format("has another decimal mark than {} in row {}; correct one of them",
                                in_quotes(log_.table.text(first, column)), first.number));
    }
    const Evidence& evidence = own.point != nullptr || own.comma != nullptr ? own : file_;
    if ((evidence.point != nullptr) == (evidence.comma != nullptr)) return std::nullopt;
    return evidence.point != nullptr ? '.' : ',';
}

Measure NumberReader::measure(const Row& row, std::size_t column) const {
    const Cell cell = log_.table.cell(row, column);
    const std::string_view text = log_.table.text(cell);
    const std::optional<WrittenNumber> number = written_number(text);
    if (!number)
        log_.refuse(row, column, "is not a number; correct it, or start the row with # to leave it out");
    if (cell.stored_number || number->with_point == number->with_comma)
        return {number->either(), number->unit};

    std::optional<char> mark = decimal_mark(column);
    // Where commas separate the cells, nobody groups thousands with points unless the file shows it.
    if (!mark && log_.table.separator == ',' && text.find(',') == std::string_view::npos) mark = '.';
    if (!mark && number->with_point && number->with_comma) {
        log_.refuse(row, column,
                    fmt::format("could be {0} or {1}; say which with {2} point or {2} comma",
                                *number->with_point, *number->with_comma, log_.option("decimal")));
    }
    if (!mark) return {number->either(), number->unit};
    const std::optional<double> value = *mark == '.' ? number->with_point : number->with_comma;
    if (!value) {
        log_.refuse(row, column,
                    fmt::format("is not a number with a decimal {}; correct it, or see {}",
                                *mark == '.' ? "point" : "comma", log_.option("decimal")));
    }
    return {*value, number->unit};
}

double NumberReader::count(const Row& row, std::size_t column) const {
    constexpr double most = 1e9;  // so that sums over a million rows stay exact
    const Measure count = measure(row, column);
    if (!count.unit.empty() || count.value < 0 || count.value > most ||
        count.value != std::floor(count.value)) {
        log_.refuse(row, column, "is not a count of shots");
    }
    return count.value;
}

}  // namespace guardsim::logs
