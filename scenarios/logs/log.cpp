// What a log's columns hold, and how messages speak of its rows and cells.
#include <cmath>

#include "scenarios/logs/layout.hpp"

namespace guardsim::logs {
namespace {

/// What to do about a form of shorthand that no option reads. Empty for any other cell.
std::string_view remedy_for(std::string_view text) {
    static const WordList dittos("\" '' ,, \u3003 \u201D \u201E \u2033 -\"- ditto dito do. dto. idem same");
    const auto is_run_of = [&](std::string_view marks) {
        return text.size() > 1 && !is_value(text) && text.find_first_not_of(marks) == std::string_view::npos;
    };
    if (dittos.has(lower_case(text))) return ". If it is a ditto mark, write the value out";
    if (is_run_of("|/Il1 ")) return ". If it is a tally, write the count in figures";
    if (is_run_of("XOxo ,") || is_run_of("PF ,"))
        return ". If it holds several shots, give each a cell of its own";
    const bool two_counts = is_run_of("0123456789 ()") && starts_with_digit(text) && text.ends_with(')');
    return two_counts ? ". If it is two counts, write 3 of 5 shots as 3/5, or give each count a column" : "";
}

}  // namespace

std::string Column::name() const {
    return "column " + (text.empty() ? std::to_string(index + 1) : in_quotes(text));
}

void Column::count(std::string_view cell) {
    static const WordList outcome_letters("x o p f c np \u00D7 \u25CB");
    const std::string key = outcome_key(cell);
    const Meaning meaning = meaning_of(key);
    if (meaning == Meaning::no_test || is_gap(cell)) return;
    ++filled;
    if (is_flag(meaning)) ++flags;
    if (is_verdict(meaning)) ++verdicts;
    if (meaning == Meaning::failure) ++failures;
    if (outcome_letters.has(key)) ++letters;
    if (is_tick(cell)) ++ticks;
    if (written_fraction(cell)) ++fractions;
    const auto number = written_number(cell);
    if (!number) return;
    const double value = number->either();
    if (numbers++ == 0) least = most = last = value;
    if (value == std::floor(value) && number->unit.empty()) ++wholes;
    if (number->unit == "%") ++percents;
    if (value == last + 1) ++steps;
    last = value;
    least = std::min(least, value);
    most = std::max(most, value);
    kind = unit_of(number->unit.empty() ? std::string_view(unit) : number->unit).kind;
}

void Log::survey(const Rows& rows) {
    constexpr std::size_t sample = 2'000;
    for (Contents& contents : columns) contents = {};
    for (std::size_t i = 0; i < rows.size(); i += i < sample ? 1 : 1 + rows.size() / (sample / 4)) {
        for (const Cell& cell : grid.cells(*rows[i])) columns[cell.column].count(grid.text(cell));
    }
}

Columns Log::columns_where(const ColumnTest& test) const {
    Columns found;
    for (const Column& column : columns) {
        if (test(column)) found.push_back(column.index);
    }
    return found;
}

std::string_view Log::unit_at(const Row& row, std::size_t column, const WrittenNumber& number) const {
    const bool beside = column + 1 < columns.size() && columns[column + 1].is(Role::units);
    return beside && number.unit.empty() ? grid.text(row, column + 1) : number.unit;
}

std::string Log::described(const Rows& rows) const {
    return listed(
        rows, [&](const Row* row) { return fmt::format("row {} ({})", row->number, grid.excerpt(*row)); });
}

void Log::refuse(const Row& row, std::size_t column, std::string_view cause) const {
    const std::string_view text = grid.text(row, column);
    refuse("row {}, {}: {} {}{}", row.number, name(column), text.empty() ? "the empty cell" : in_quotes(text),
           cause, remedy_for(text));
}

}  // namespace guardsim::logs
