#include "scenarios/logs/tallies.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "scenarios/logs/polarity.hpp"
#include "scenarios/logs/vocabulary.hpp"
#include "scenarios/logs/written_number.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"

namespace guardsim::logs {
namespace {

class TallyReader {
public:
    TallyReader(LogTable& log, const Columns& columns, const Rows& rows, const NumberReader& numbers)
        : log_(log),
          columns_(columns),
          rows_(rows),
          numbers_(numbers),
          heading_(log.headings[columns.outcome]) {}

    Tallies read() {
        const std::optional<std::size_t> shots = shots_column();
        const std::optional<std::size_t> complement = complement_column();
        const bool counted =
            is_numeric(columns_.outcome) &&
            (shots ? !all_ones(*shots) || holds_counts(columns_.outcome)
                   : complement && (holds_counts(columns_.outcome) || holds_counts(*complement)));
        return counted ? read_counts(shots, complement) : read_single(shots);
    }

private:
    bool all_cells(std::size_t column, bool (*test)(std::string_view)) const {
        return std::ranges::all_of(rows_,
                                   [&](const Row* row) { return test(log_.table.text(*row, column)); });
    }

    bool is_numeric(std::size_t column) const {
        return std::ranges::any_of(
            rows_, [&](const Row* row) { return written_number(log_.table.text(*row, column)).has_value(); });
    }

    bool all_ones(std::size_t column) const {
        return all_cells(column, [](std::string_view text) { return outcome_key(text) == "1"; });
    }

    bool holds_counts(std::size_t column) const {
        return log_.headings[column].plural || !all_cells(column, [](std::string_view text) {
                   return !written_number(text) || meaning_of(outcome_key(text)) != Meaning::unknown;
               });
    }

    /// 1, 2, 3 in any order and with a few gaps, or starting again with each series.
    bool numbers_the_shots(std::size_t column) const {
        std::vector<double> values;
        for (const Row* row : rows_) {
            const auto number = written_number(log_.table.text(*row, column));
            if (!number) return false;
            values.push_back(number->either());
        }
        const auto [lowest, highest] = std::ranges::minmax(values);
        if (highest - lowest < (lowest == 1 ? 2 : 7)) return false;  // too few to tell from counts
        const auto breaks_run = [](double a, double b) { return b != a + 1 && (b != 1 || a < 3); };
        if (std::ranges::adjacent_find(values, breaks_run) == values.end()) return true;
        std::ranges::sort(values);
        return std::ranges::adjacent_find(values) == values.end() &&
               highest - lowest < 1.25 * static_cast<double>(values.size());
    }

    std::optional<std::size_t> shots_column() {
        std::vector<std::size_t> found = columns_.shots;
        if (found.empty()) return std::nullopt;
        const bool counts =
            heading_.plural || (is_numeric(columns_.outcome) && holds_counts(columns_.outcome));
        if (!counts || found.size() > 1) {
            std::erase_if(found, [&](std::size_t column) {
                if (!numbers_the_shots(column)) return false;
                log_.notes.push_back(fmt::format("The {} is taken to number the rows, not to count shots.",
                                                 log_.column_name(column)));
                return true;
            });
        }
        if (found.size() > 1) {
            throw InputError(fmt::format("the number of shots could be {} or {}; rename one of them",
                                         log_.column_name(found[0]), log_.column_name(found[1])));
        }
        return found.empty() ? std::nullopt : std::optional(found[0]);
    }

    /// The passes beside the failures, or the reverse.
    std::optional<std::size_t> complement_column() const {
        const Role opposite = heading_.role == Role::failed ? Role::passed : Role::failed;
        for (const std::size_t column : columns_.other_outcomes) {
            if (heading_.role != Role::outcome && log_.headings[column].role == opposite &&
                is_numeric(column))
                return column;
        }
        return std::nullopt;
    }

    /// Counts are sums of ones, so the failure option says of them what it says of single shots.
    bool counts_failures() const {
        if (log_.options.failure) {
            const Meaning meaning = meaning_of(outcome_key(trimmed(*log_.options.failure)));
            if (meaning == Meaning::yes || meaning == Meaning::no) return meaning == Meaning::yes;
        } else if (heading_.role == Role::failed || heading_.role == Role::passed) {
            // "no_failures" may be their number, or their absence.
            if (!heading_.no_may_be_number) return heading_.role == Role::failed;
        } else if (holds_counts(columns_.outcome)) {
            return true;
        }
        throw InputError(
            fmt::format("the rows are groups of shots: give {0} 1 if {1} counts their failures, or {0} 0 if "
                        "it counts their passes",
                        log_.option("failure"), log_.column_name(columns_.outcome)));
    }

    Tallies read_counts(std::optional<std::size_t> shots, std::optional<std::size_t> complement) {
        const bool failures = counts_failures();
        Tallies tallies{{}, true, failures ? "0" : "1"};
        for (const Row* row : rows_) {
            const double counted = numbers_.count(*row, columns_.outcome);
            const double rest = complement ? numbers_.count(*row, *complement) : 0;
            const double fired = shots ? numbers_.count(*row, *shots) : counted + rest;
            if (counted > fired) {
                log_.refuse(
                    *row, columns_.outcome,
                    fmt::format("is more {} than the {} shots; correct it, or choose another column with {}",
                                failures ? "failures" : "passes", fired, log_.option("outcome")));
            }
            if (complement && counted + rest != fired) refuse_disagreement(*row, *complement);
            for (const std::size_t other : columns_.other_outcomes) {
                if (other != complement &&
                    log_.table.text(*row, other) != log_.table.text(*row, columns_.outcome)) {
                    refuse_disagreement(*row, other);
                }
            }
            tallies.rows.push_back({0, fired, failures ? counted : fired - counted});
        }
        log_.notes.push_back(fmt::format("The rows are groups: {} counts the {}, and {} the {}.",
                                         log_.column_name(columns_.outcome), failures ? "failures" : "passes",
                                         log_.column_name(shots ? *shots : *complement),
                                         shots ? "shots" : "rest"));
        return tallies;
    }

    /// One outcome a row; with `repeats`, that many shots had it.
    Tallies read_single(std::optional<std::size_t> repeats) {
        const Outcomes outcomes = read_outcomes(log_, columns_.outcome, rows_, log_.options.failure);
        log_.notes.push_back(outcomes.note);
        if (!outcomes.warning.empty()) log_.warnings.push_back(outcomes.warning);
        for (const std::size_t other : columns_.other_outcomes) check_agreement(outcomes, other);
        if (repeats && all_ones(*repeats)) repeats.reset();
        Tallies tallies{{}, repeats.has_value(), outcomes.a_pass};
        tallies.rows.reserve(rows_.size());
        for (std::size_t i = 0; i < rows_.size(); ++i) {
            const double fired = repeats ? numbers_.count(*rows_[i], *repeats) : 1;
            tallies.rows.push_back({0, fired, outcomes.failed[i] ? fired : 0});
        }
        if (repeats) {
            // In a fatigue test N is the cycles to failure.
            if (!log_.headings[*repeats].plural) {
                log_.refuse(*rows_[0], *repeats,
                            "may or may not count the shots with this outcome; call the column \"shots\" if "
                            "it does, and something else if not");
            }
            log_.notes.push_back(
                fmt::format("Each row stands for as many shots as {} says.", log_.column_name(*repeats)));
        }
        return tallies;
    }

    void check_agreement(const Outcomes& outcomes, std::size_t other) {
        Outcomes second;
        try {
            second = read_outcomes(log_, other, rows_, std::nullopt);
        } catch (const InputError&) {
            throw InputError(fmt::format("the outcome could be {} or {}; choose one with {}",
                                         log_.column_name(columns_.outcome), log_.column_name(other),
                                         log_.option("outcome")));
        }
        // A bare 0/1 column follows whichever polarity the first column shows.
        if (second.presumed && !outcomes.presumed && second.failed[0] != outcomes.failed[0])
            second.failed.flip();
        for (std::size_t i = 0; i < rows_.size(); ++i) {
            if (second.failed[i] != outcomes.failed[i]) refuse_disagreement(*rows_[i], other);
        }
        log_.notes.push_back(fmt::format("The {} agrees with it on every row.", log_.column_name(other)));
    }

    [[noreturn]] void refuse_disagreement(const Row& row, std::size_t other) const {
        log_.refuse(row, other,
                    fmt::format("disagrees with {} in {}; choose one of the columns with {}",
                                in_quotes(log_.table.text(row, columns_.outcome)),
                                log_.column_name(columns_.outcome), log_.option("outcome")));
    }

    LogTable& log_;
    const Columns& columns_;
    const Rows& rows_;
    const NumberReader& numbers_;
    const Heading& heading_;
};

}  // namespace

Tallies read_tallies(LogTable& log, const Columns& columns, const Rows& rows, const NumberReader& numbers) {
    return TallyReader(log, columns, rows, numbers).read();
}

}  // namespace guardsim::logs
