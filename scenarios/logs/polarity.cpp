#include "scenarios/logs/polarity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "scenarios/logs/vocabulary.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"

namespace guardsim::logs {
namespace {

/// One of the distinct values of the column.
struct Value {
    std::string key;
    const Row* first_row = nullptr;
    Meaning meaning = Meaning::unknown;
    bool failed = false;
};
using Values = std::vector<Value>;

bool is_flag(Meaning meaning) { return meaning == Meaning::yes || meaning == Meaning::no; }
bool is_verdict(Meaning meaning) { return meaning == Meaning::failure || meaning == Meaning::pass; }

/// "P" is a pass beside "F", a partial penetration beside "C", and a perforation beside "NP".
void settle_letters(Values& values) {
    const auto has = [&](std::string_view key) {
        return std::ranges::find(values, key, &Value::key) != values.end();
    };
    for (Value& value : values) {
        if (value.key == "p" && has("np")) value.meaning = Meaning::failure;
        if (value.key == "p" && !has("np") && (has("f") || has("c"))) value.meaning = Meaning::pass;
        if ((value.key == "f" || value.key == "c") && has("p") && !has("np"))
            value.meaning = Meaning::failure;
        if (value.key == "t" && has("f")) value.meaning = Meaning::yes;
        if (value.key == "f" && has("t")) value.meaning = Meaning::no;
    }
}

/// Whether 1 is a failure, from a legend such as "0 = through crack" or "pass=1".
std::optional<bool> legend_in(std::string_view text) {
    for (const std::string_view entry : split(text, ",;/()[]|")) {
        const auto sides = split(entry, "=:");
        for (std::size_t i = 1; i < sides.size(); ++i) {
            const auto left = words_of(sides[i - 1]);
            const auto right = words_of(sides[i]);
            if (left.empty() || right.empty()) continue;
            const bool digit_first = left.back() == "0" || left.back() == "1";
            const std::string& digit = digit_first ? left.back() : right[0];
            // "Failures: 1" is a count, so a colon makes a legend only after the digit.
            if ((digit != "0" && digit != "1") || (!digit_first && sides[i].data()[-1] == ':')) continue;
            Meaning meaning = meaning_of(key_of(digit_first ? sides[i] : sides[i - 1]));
            if (!is_verdict(meaning) && digit_first) meaning = meaning_of(right[0]);
            if (is_verdict(meaning)) return (digit == "1") == (meaning == Meaning::failure);
        }
    }
    return std::nullopt;
}

/// Whether 1, yes and true are failures, if the log says.
std::optional<bool> stated_polarity(const LogTable& log, std::size_t column, const Rows& rows) {
    const Heading& heading = log.headings[column];
    if (const auto legend = legend_in(heading.text + "," + heading.below)) return legend;
    if (heading.role == Role::failed || heading.role == Role::passed) {
        const std::string key = key_of(heading.text + heading.below);
        const bool zero_is_yes = key.find("0yes") != std::string::npos &&
                                 key.find("1yes") == std::string::npos &&
                                 key.find("no0") == std::string::npos;
        return (heading.role == Role::failed) != zero_is_yes;
    }
    for (const Row& row : log.rows_around(rows)) {
        for (const Cell& cell : log.table.cells(row)) {
            if (const auto legend = legend_in(log.table.text(cell))) return legend;
        }
        // Aligned text has the words of a comment in cells of their own.
        std::string line;
        for (const Cell& cell : log.table.cells(row) | std::views::take(100))
            line.append(log.table.text(cell)).append(" ");
        if (const auto legend = legend_in(line)) return legend;
    }
    return std::nullopt;
}

class OutcomeReader {
public:
    OutcomeReader(const LogTable& log, std::size_t column, const Rows& rows)
        : log_(log), column_(column), rows_(rows) {}

    Outcomes read(const std::optional<std::string>& failure) {
        std::vector<std::size_t> places;
        places.reserve(rows_.size());
        for (const Row* row : rows_) places.push_back(place_of(*row));
        settle_letters(values_);
        if (failure) {
            follow_option(*failure);
        } else {
            follow_log();
        }
        for (const std::size_t place : places) outcomes_.failed.push_back(values_[place].failed);
        describe();
        return std::move(outcomes_);
    }

private:
    std::string_view written(const Value& value) const { return log_.table.text(*value.first_row, column_); }

    [[noreturn]] void refuse_unknown(const Row& row) const {
        log_.refuse(row, column_,
                    fmt::format("is not a known outcome; correct it, name the value that means a failure "
                                "with {}, or choose another column with {}",
                                log_.option("failure"), log_.option("outcome")));
    }

    std::size_t place_of(const Row& row) {
        static const WordList missing("na nan null unknown invalid void misfire notest tbd");
        constexpr std::size_t most_values = 100;
        const std::string_view text = log_.table.text(row, column_);
        std::string key = outcome_key(text);
        const auto known = std::ranges::find(values_, key, &Value::key);
        if (known != values_.end()) return known - values_.begin();
        if (text.empty() || text == "?" || text.starts_with('#') || text.starts_with('(') ||
            missing.has(key)) {
            log_.refuse(row, column_,
                        "is not an outcome; fill it in, or start the row with # to leave it out");
        }
        if (values_.size() == most_values) {
            const auto unknown = std::ranges::find(values_, Meaning::unknown, &Value::meaning);
            refuse_unknown(unknown != values_.end() ? *unknown->first_row : row);
        }
        const Meaning meaning = meaning_of(key);
        values_.push_back({std::move(key), &row, meaning});
        return values_.size() - 1;
    }

    void follow_log() {
        const bool flags = std::ranges::any_of(values_, is_flag, &Value::meaning);
        const std::optional<bool> stated = flags ? stated_polarity(log_, column_, rows_) : std::nullopt;
        outcomes_.presumed = flags && !stated;
        for (Value& value : values_) {
            if (value.meaning == Meaning::unknown) refuse_unknown(*value.first_row);
            value.failed = is_flag(value.meaning) ? (value.meaning == Meaning::yes) == stated.value_or(true)
                                                  : value.meaning == Meaning::failure;
        }
    }

    void follow_option(const std::string& option) {
        std::vector<std::string> named{outcome_key(trimmed(option))};
        for (const std::string_view piece : split(option, ",")) named.push_back(outcome_key(trimmed(piece)));
        // Beside a known word its synonyms are failures too: "1" and "yes", "fail" and "failed".
        const auto is_named = [&](const Value& value) {
            return std::ranges::any_of(named, [&](const std::string& key) {
                return key == value.key ||
                       (value.meaning != Meaning::unknown && meaning_of(key) == value.meaning);
            });
        };
        const Meaning meaning = meaning_of(named[0]);
        const bool none_failed =
            meaning != Meaning::unknown && std::ranges::all_of(values_, [&](const Value& value) {
                return is_flag(meaning) ? is_flag(value.meaning) : is_verdict(value.meaning);
            });
        if (std::ranges::none_of(values_, is_named) && !none_failed) {
            throw InputError(fmt::format("{} {}: {} has no such value, only {}", log_.option("failure"),
                                         in_quotes(option), log_.column_name(column_), list(false)));
        }
        const bool inverted = meaning == Meaning::pass;
        for (Value& value : values_) {
            value.failed = is_named(value) || (value.meaning == Meaning::failure && !inverted);
        }
        check_passes(named);
    }

    /// All else is a pass, but a slip of the finger must not become one.
    void check_passes(const std::vector<std::string>& named) {
        if (std::ranges::count(values_, false, &Value::failed) < 2) return;
        for (const Value& value : values_) {
            if (value.failed || value.meaning != Meaning::unknown) continue;
            const bool stray_number = is_flag(meaning_of(named[0])) && named.size() == 2;
            if (stray_number || key_of(value.key).empty() ||
                (value.key.size() > 2 && !nearest_word(value.key, named).empty())) {
                log_.refuse(*value.first_row, column_,
                            fmt::format("is not one of the two outcomes; correct it, or list every "
                                        "value that means a failure in {}, with commas",
                                        log_.option("failure")));
            }
            outcomes_.warning =
                fmt::format("Several values count as a pass: {}. {} takes a list with commas.", list(false),
                            log_.option("failure"));
        }
    }

    std::string list(bool failed) const {
        std::vector<std::string> shown;
        for (const Value& value : values_) {
            if (value.failed == failed) shown.push_back(in_quotes(written(value)));
        }
        return shown.empty() ? "none" : listed(shown);
    }

    void describe() {
        outcomes_.note = fmt::format("The outcome is {}. Failure: {}. Pass: {}.", log_.column_name(column_),
                                     list(true), list(false));
        if (outcomes_.presumed) {
            outcomes_.note +=
                fmt::format(" The log does not say which is which; {} changes it.", log_.option("failure"));
        }
        const auto pass = std::ranges::find(values_, false, &Value::failed);
        if (pass != values_.end()) outcomes_.a_pass = written(*pass);
    }

    const LogTable& log_;
    std::size_t column_;
    const Rows& rows_;
    Values values_;
    Outcomes outcomes_;
};

}  // namespace

Outcomes read_outcomes(const LogTable& log, std::size_t column, const Rows& rows,
                       const std::optional<std::string>& failure) {
    return OutcomeReader(log, column, rows).read(failure);
}

}  // namespace guardsim::logs
