#include "scenarios/logs/columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "scenarios/logs/header_row.hpp"
#include "scenarios/logs/vocabulary.hpp"
#include "scenarios/logs/written_number.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"

namespace guardsim::logs {
namespace {

using Indices = std::vector<std::size_t>;

/// What a column holds, counted over a sample of the rows.
struct Contents {
    std::size_t filled = 0;
    std::size_t numbers = 0;
    std::size_t flags = 0;     // 0/1, yes/no
    std::size_t verdicts = 0;  // pass, through crack
    std::size_t failures = 0;
    Dimension dimension = Dimension::none;  // of a unit in the cells

    bool mostly(std::size_t count) const { return 2 * count > filled; }
};

std::vector<Contents> sample_contents(const LogTable& log) {
    constexpr std::size_t sample = 2'000;
    const auto& rows = log.table.rows();
    std::vector<Contents> columns(log.headings.size());
    for (std::size_t index = log.body_index; index < rows.size(); index += 1 + index / sample) {
        if (!may_be_data(log.table, rows[index])) continue;
        for (const Cell& cell : log.table.cells(rows[index])) {
            Contents& contents = columns[cell.column];
            const Meaning meaning = meaning_of(outcome_key(log.table.text(cell)));
            ++contents.filled;
            if (meaning == Meaning::yes || meaning == Meaning::no) ++contents.flags;
            if (meaning == Meaning::failure || meaning == Meaning::pass) ++contents.verdicts;
            if (meaning == Meaning::failure) ++contents.failures;
            if (const auto number = written_number(log.table.text(cell))) {
                ++contents.numbers;
                if (const auto unit = find_log_unit(number->unit)) contents.dimension = unit->dimension;
            }
        }
    }
    return columns;
}

Indices indices_where(std::size_t count, const std::function<bool(std::size_t)>& test) {
    Indices indices;
    for (std::size_t index = 0; index < count; ++index) {
        if (test(index)) indices.push_back(index);
    }
    return indices;
}

class ColumnChooser {
public:
    explicit ColumnChooser(const LogTable& log) : log_(log), contents_(sample_contents(log)) {
        for (const Heading& heading : log.headings) names_.push_back(heading.text);
    }

    Columns choose() {
        if (std::ranges::all_of(contents_, [](const Contents& contents) { return contents.filled == 0; })) {
            throw InputError("has no shots: no row holds a level and an outcome in separate cells");
        }
        const auto level = chosen(log_.options.level, "level");
        const auto outcome = chosen(log_.options.outcome, "outcome");
        if (level && level == outcome) {
            throw InputError(
                fmt::format("{} and {} name the same column", log_.option("level"), log_.option("outcome")));
        }
        taken_ = level;
        const Indices outcomes = outcome ? Indices{*outcome} : find_outcomes();
        taken_ = outcomes[0];
        Columns columns;
        columns.outcome = outcomes[0];
        columns.other_outcomes.assign(outcomes.begin() + 1, outcomes.end());
        columns.level = level ? *level : find_level();
        columns.shots = where([&](std::size_t c) { return c != columns.level && holds(c, Role::shots); });
        columns.masses = where([&](std::size_t c) { return c != columns.level && holds(c, Role::mass); });
        if (outcome && columns.shots.empty() && log_.headings[*outcome].plural) {
            // Without a column of shots, the passes beside the failures say how many there were.
            columns.other_outcomes = where([&](std::size_t c) {
                return log_.headings[c].plural && log_.headings[c].names_outcome() &&
                       role(c) != role(*outcome);
            });
        }
        return columns;
    }

private:
    Role role(std::size_t column) const { return log_.headings[column].role; }
    bool holds(std::size_t column, Role wanted) const {
        return role(column) == wanted && contents_[column].numbers > 0;
    }

    Indices where(const std::function<bool(std::size_t)>& test) const {
        return indices_where(names_.size(),
                             [&](std::size_t column) { return column != taken_ && test(column); });
    }

    std::optional<std::size_t> chosen(const std::optional<std::string>& choice,
                                      std::string_view option) const {
        return choice ? std::optional(find_choice(names_, *choice, log_.option(option), "column"))
                      : std::nullopt;
    }

    [[noreturn]] void refuse(std::string_view problem, const Indices& columns,
                             std::string_view option) const {
        std::vector<std::string> shown;
        for (const std::size_t column : columns) {
            shown.push_back(names_[column].empty() ? std::to_string(column + 1) : in_quotes(names_[column]));
        }
        throw InputError(
            fmt::format("{}{} {}; choose one with {}",
                        log_.header != nullptr ? fmt::format("row {}: ", log_.header->number) : "", problem,
                        listed(shown), log_.option(option)));
    }

    Indices all_columns() const {
        return indices_where(names_.size(), [&](std::size_t c) { return contents_[c].filled > 0; });
    }

    Indices unlabelled() const {
        return where([&](std::size_t c) { return role(c) != Role::label && contents_[c].filled > 0; });
    }

    Indices find_outcomes() const {
        Indices found = where([&](std::size_t c) {
            const Contents& contents = contents_[c];
            return log_.headings[c].names_outcome() &&
                   contents.mostly(contents.numbers + contents.flags + contents.verdicts);
        });
        // Beside a result, a status is the state of the record.
        if (found.size() > 1) {
            const auto status = std::ranges::find_if(found, [&](std::size_t c) {
                return key_of(names_[c]) == "status" && contents_[c].failures == 0;
            });
            if (status != found.end()) found.erase(status);
        }
        // A column that says what it means comes first, so that the others are checked against it.
        std::ranges::stable_partition(
            found, [&](std::size_t c) { return role(c) != Role::outcome || contents_[c].verdicts > 0; });
        if (!found.empty()) return found;
        found =
            where([&](std::size_t c) { return log_.headings[c].names_outcome() && contents_[c].filled > 0; });
        if (!found.empty()) return found;
        found = where([&](std::size_t c) {
            return contents_[c].failures > 0 && contents_[c].mostly(contents_[c].verdicts);
        });
        if (!found.empty()) return found;
        // Zeros and ones could be anything, unless the level is all that there is beside them.
        found = where([&](std::size_t c) {
            return role(c) == Role::unknown &&
                   contents_[c].mostly(contents_[c].flags + contents_[c].verdicts);
        });
        if (found.size() == 1 && unlabelled().size() == (taken_ ? 1 : 2)) return found;
        refuse("no outcome was recognised among the columns", all_columns(), "outcome");
    }

    Indices find_levels() const {
        for (const auto& kind :
             {std::pair(Role::energy, Dimension::energy), std::pair(Role::speed, Dimension::speed)}) {
            Indices found = where([&](std::size_t c) {
                const bool open = role(c) == Role::unknown || role(c) == Role::other_level;
                return holds(c, kind.first) || (open && contents_[c].dimension == kind.second);
            });
            if (!found.empty()) return found;
        }
        Indices found = where([&](std::size_t c) { return holds(c, Role::other_level); });
        if (found.empty()) found = where([&](std::size_t c) { return log_.headings[c].names_level(); });
        if (found.empty()) found = where([&](std::size_t c) { return holds(c, Role::unknown); });
        return found;
    }

    std::size_t find_level() const {
        const Indices found = find_levels();
        if (found.empty()) refuse("no level was recognised among the columns", all_columns(), "level");
        if (found.size() > 1) refuse("the level could be any of the columns", found, "level");
        return found[0];
    }

    const LogTable& log_;
    std::vector<Contents> contents_;
    std::vector<std::string> names_;
    std::optional<std::size_t> taken_;
};

}  // namespace

Columns choose_columns(const LogTable& log) { return ColumnChooser(log).choose(); }

std::size_t find_choice(const std::vector<std::string>& names, const std::string& choice,
                        std::string_view option, std::string_view what) {
    Indices found =
        indices_where(names.size(), [&](std::size_t i) { return !choice.empty() && names[i] == choice; });
    const std::size_t number = whole_number(choice).value_or(0);
    if (found.empty() && number >= 1 && number <= names.size()) return number - 1;
    if (found.empty())
        found = indices_where(names.size(), [&](std::size_t i) { return is_called(names[i], choice); });
    if (found.size() == 1) return found[0];
    if (found.size() > 1) {
        throw InputError(fmt::format("{} {} fits {}s {} and {}; give the number of one", option,
                                     in_quotes(choice), what, found[0] + 1, found[1] + 1));
    }
    std::vector<std::string> shown;
    for (std::size_t i = 0; i < names.size(); ++i)
        shown.push_back(names[i].empty() ? std::to_string(i + 1) : in_quotes(names[i]));
    const std::string nearest = nearest_word(choice, names);
    throw InputError(
        fmt::format("{} {}: there is no such {}; {}", option, in_quotes(choice), what,
                    nearest.empty() ? "the choices are " + listed(shown) : suggestion(choice, names)));
}

}  // namespace guardsim::logs
