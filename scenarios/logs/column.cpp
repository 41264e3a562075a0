#include "scenarios/logs/column.hpp"

#include <algorithm>
#include <cmath>

#include "scenarios/words.hpp"

namespace guardsim::logs {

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

}  // namespace guardsim::logs
