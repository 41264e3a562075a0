// What a log's columns hold, and how messages speak of its rows and cells.
#include <cmath>

#include "scenarios/logs/layout.hpp"

namespace guardsim::logs {
namespace {

/// What to do about a form of shorthand that no option reads. Empty for any other cell.
std::string remedy_for(const Log& log, std::string_view text) {
    static const WordList dittos("\" '' ,, \u3003 \u201D \u201E \u2033 -\"- ditto dito do. dto. idem same");
    if (dittos.has(lower_case(text)))
        return log.say(
            "is a ditto mark; write the value out, or for a level leave it empty and give `--fill down`");
    const auto is_run_of = [&](std::string_view marks) {
        return text.size() > 1 && !is_number(text) && text.find_first_not_of(marks) == std::string_view::npos;
    };
    if (is_run_of("|/Il1 ") && !written_fraction(text))
        return "is written in tally marks; write the count in figures";
    if ((is_run_of("XOxo ,") || is_run_of("PF ,")) && !is_outcome(text))
        return "holds several shots; give each a cell of its own, side by side, or write counts such as 2/5";
    const auto pieces = split(text, "() ");
    if (text.ends_with(')') && pieces.size() == 2 && whole_number(pieces[0]) && whole_number(pieces[1]))
        return fmt::format("holds two numbers; write {0}/{1} for {0} of {1} shots, or give each a column",
                           pieces[0], pieces[1]);
    return {};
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
    const std::string remedy = remedy_for(*this, text);
    refuse("row {}, {}: {} {}", row.number, name(column), text.empty() ? "the empty cell" : in_quotes(text),
           remedy.empty() ? cause : remedy);
}

}  // namespace guardsim::logs
