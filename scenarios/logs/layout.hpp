// A layout says where the shots of a table are, and the reader applies it. Neither guesses: see guess.hpp.
#pragma once

#include <fmt/format.h>

#include <functional>

#include "scenarios/logs/column.hpp"
#include "scenarios/logs/grid.hpp"
#include "scenarios/logs/shot_log_file.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"

namespace guardsim::logs {

using Columns = std::vector<std::size_t>;
using Rows = std::vector<const Row*>;
using Texts = std::vector<std::string>;
using Lines = std::vector<std::pair<std::size_t, std::string>>;  // each with the number of a row
using ColumnTest = std::function<bool(const Column&)>;

template <class List, class Item>
bool has(const List& list, const Item& item) {
    return std::find(list.begin(), list.end(), item) != list.end();
}

/// Rows by their numbers, both ends included.
struct Range {
    std::size_t first = 0;
    std::size_t last = 0;

    bool holds(const Row& row) const { return first <= row.number && row.number <= last; }
};

struct Filter {
    std::size_t column = 0;
    std::string value;
    bool equal = true;

    /// The text is the value, or lies in it: "4..4.5", "A1..A20".
    bool names(std::string_view text) const;
};

/// What an outcome cell holds. Of n shots, k are counted and m are the rest. With `levels`, the
/// two columns of levels are the outcome columns too: one for the failures, then one for the passes.
enum class Cells { outcomes, levels, counts, percents, shares, k_of_n, n_then_k, k_then_m };
inline const Texts cells_names{"outcomes", "levels", "counts", "percents", "shares", "k/n", "n/k", "k/m"};

struct Layout {
    std::string sheet;
    bool transposed = false;  // one shot a column; all below is then said of the transposed grid
    Range header;             // 0..0 for none
    std::vector<Range> rows;
    std::vector<Filter> where;
    bool fill_down = false;  // an empty level, mass or series is that of the row above
    bool fill_zero = false;  // an empty count is 0

    Columns levels;  // one, or one for each of the outcomes
    std::string unit;
    std::string to;  // the unit of the result
    char decimal = '.';
    std::optional<double> mass;  // kg
    std::optional<std::size_t> mass_column;
    std::string mass_unit;

    Columns outcomes;  // several hold shots side by side
    Cells cells = Cells::outcomes;
    Texts failure, pass, no_test;  // every spelling that the cells have
    bool counts_failures = true;
    std::optional<std::size_t> shots;
    std::optional<std::size_t> rest;  // counts or ticks what the outcome column does not

    std::optional<std::size_t> by;
    bool by_title = false;

    bool uses(std::size_t c) const {
        return has(levels, c) || has(outcomes, c) || c == mass_column || c == shots || c == rest || c == by;
    }
    /// Whether a filter says which of the column's values to take.
    bool selects(std::size_t c) const {
        return std::ranges::any_of(where,
                                   [&](const Filter& filter) { return filter.equal && filter.column == c; });
    }
    /// The outcomes, and the rest.
    Columns tallied() const { return rest ? Columns{outcomes[0], *rest} : outcomes; }
};

/// A table with its header read, and the words in which to speak of it. `called` is an option's name.
struct Log {
    Grid grid;
    const LogOptions& options;
    std::vector<Column> columns{};
    Lines titles{};  // of blocks of shots, by their first rows
    Texts notes{}, warnings{};

    /// Counts anew what the columns hold, in a sample of these rows.
    void survey(const Rows& rows);
    Columns columns_where(const ColumnTest& test) const;
    std::string_view title_of(const Row& row) const {
        return std::ranges::upper_bound(titles, row.number, {}, &Lines::value_type::first)[-1].second;
    }
    /// The kind of level that the result is to be in.
    Kind wanted() const { return unit_of(options.to.value_or("J")).kind; }

    /// As the user would type it: `--unit`, or `guard.log_unit`.
    std::string option(std::string_view called) const;
    /// With a value: `--unit kJ`, or `guard.log_unit = "kJ"`.
    std::string advice(std::string_view called, std::string_view value) const;
    std::string advice(std::string_view called, const Columns& all) const;
    std::string advice(std::string_view called, std::size_t c) const { return advice(called, Columns{c}); }
    /// `--level 1 or --level 2`
    std::string choices(std::string_view called, const Columns& each) const;
    /// How an option names columns.
    std::string choice(const Columns& all) const;
    std::string name(std::size_t column) const { return columns[column].name(); }
    std::string name(const Columns& all) const {
        return all.size() == 1 ? name(all[0]) : "columns " + choice(all);
    }
    /// The rows' numbers, each with the start of its text.
    std::string described(const Rows& rows) const;
    /// The column that an option names; `called` may be empty to ask whether there is one.
    std::optional<std::size_t> find(std::string_view text, std::string_view called) const;
    /// A column, or a list such as "2..4,7".
    Columns find_all(std::string_view text, std::string_view called) const;
    Filter filter(std::string_view text) const;
    /// The unit in the cell, or beside it in a column headed "unit".
    std::string_view unit_at(const Row& row, std::size_t column, const WrittenNumber& number) const;

    /// A message, in which a fixed option such as `--mass none` stands in backquotes, and is spelt as advice.
    template <class... Values>
    std::string say(fmt::format_string<const Values&...> text, const Values&... values) const {
        return fmt::format(fmt::runtime(with_advice(text)), values...);
    }
    template <class... Values>
    void note(fmt::format_string<const Values&...> text, const Values&... values) {
        notes.push_back(say(text, values...));
    }
    template <class... Values>
    void warn(fmt::format_string<const Values&...> text, const Values&... values) {
        warnings.push_back(say(text, values...));
    }
    template <class... Values>
    [[noreturn]] void refuse(fmt::format_string<const Values&...> text, const Values&... values) const {
        throw InputError(say(text, values...));
    }
    /// With the row, the column and the cell's text before the cause.
    [[noreturn]] void refuse(const Row& row, std::size_t column, std::string_view cause) const;

private:
    std::string with_advice(fmt::string_view text) const;
};

struct Shots {
    const Row* row = nullptr;
    ShotGroup group;
    std::uint32_t series = 0;
    std::uint32_t column = 0;  // of the outcome
};

struct Reading {
    std::vector<Shots> shots;
    Texts series;
    Rows no_tests;
};

/// Each once.
Rows rows_of(std::span<const Shots> shots);

inline void add_shots(ShotGroup& sum, const ShotGroup& more) {
    sum.shots += more.shots;
    sum.failures += more.failures;
}

/// Every cell that the layout names must be readable as it says, or the log is refused.
Reading read_shots(const Log& log, const Layout& layout);

/// The rows in these ranges that pass the filters.
Rows chosen_rows(const Grid& grid, const std::vector<Range>& ranges, const std::vector<Filter>& where = {});

/// The place of a name that is equal as a number, or as text in any letter case. A new one is added.
std::size_t place_among(Texts& names, std::string_view name);

/// The options that set every field of the layout.
std::string options_of(const Log& log, const Layout& layout);

/// The place in `names` that an option means, by name or by number from 1.
std::optional<std::size_t> find_choice(const Log& log, const std::vector<Texts>& names,
                                       std::string_view choice, std::string_view called);
/// The place of the option's value among `words`.
std::size_t chosen_word(const Log& log, std::string_view option, std::string_view value, const Texts& words);
/// Whether `choice` is this header, with or without its unit.
bool is_called(std::string_view header, std::string_view choice);

/// From and to "3..17,20".
std::vector<Range> parse_ranges(const Log& log, std::string_view called, std::string_view text);
std::string ranges_text(const std::vector<Range>& ranges);
/// "leave it out with --rows 2..4,6..9"
std::string leaving_out(const Log& log, const Layout& layout, const Rows& rows);
void warn_of_taken(Log& log, const Layout& layout, const Rows& rows, std::string_view though);

std::string joined(const Texts& items, std::string_view separator = ",");

/// The first few items as `show` writes them, and how many more there are.
template <class List, class Show = std::identity>
std::string listed(const List& items, Show show = {}, std::string_view separator = ", ") {
    constexpr std::size_t most = 25;
    Texts shown;
    for (const auto& item : items | std::views::take(most)) shown.push_back(show(item));
    return joined(shown, separator) +
           (items.size() > most ? fmt::format(" and {} more", items.size() - most) : "");
}

}  // namespace guardsim::logs
