// A layout says where the shots of a table are, and the reader applies it. Neither guesses: see guess.hpp.
#pragma once

#include <fmt/format.h>

#include "scenarios/logs/grid.hpp"
#include "scenarios/logs/heading.hpp"
#include "scenarios/logs/shot_log_file.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"

namespace guardsim::logs {

using Columns = std::vector<std::size_t>;
using Rows = std::vector<const Row*>;
using Texts = std::vector<std::string>;
using Lines = std::vector<std::pair<std::size_t, std::string>>;  // each with the number of a row

/// Rows by their numbers, both ends included.
struct Range {
    std::size_t first = 0;
    std::size_t last = 0;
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
};

/// A table with its header read, and the words in which to speak of it.
struct Log {
    Grid grid;
    const LogOptions& options;
    std::vector<Heading> headings{};  // one for every column
    Lines titles{};                   // of blocks of shots, by their first rows
    Texts notes{}, warnings{};

    std::string_view title_of(const Row& row) const {
        return std::ranges::upper_bound(titles, row.number, {}, [](auto& title) { return title.first; })[-1]
            .second;
    }
    /// As the user would type it: `--unit kJ`, or `guard.log_unit = "kJ"`.
    std::string advice(std::string_view option, std::string_view value) const;
    /// How an option names these columns.
    std::string choice(const Columns& columns) const;
    /// `column "energy [J]"`, or `column 2` if it has no header.
    std::string name(std::size_t column) const;
    /// The rows' numbers, each with the start of its text.
    std::string described(const Rows& rows) const;
    /// The column that an option names; `option` may be empty to ask whether there is one.
    std::optional<std::size_t> find(std::string_view choice, std::string_view option) const;
    /// The unit in the cell, or beside it in a column headed "unit".
    std::string_view unit_at(const Row& row, std::size_t column, const WrittenNumber& number) const;

    /// Throws an InputError with the row, the column and the cell's text, followed by `cause`.
    [[noreturn]] void refuse(const Row& row, std::size_t column, std::string_view cause) const;
    template <class... Values>
    void note(fmt::format_string<Values...> text, Values&&... values) {
        notes.push_back(fmt::format(text, std::forward<Values>(values)...));
    }
    template <class... Values>
    void warn(fmt::format_string<Values...> text, Values&&... values) {
        warnings.push_back(fmt::format(text, std::forward<Values>(values)...));
    }
};

template <class... Values>
[[noreturn]] void refuse(fmt::format_string<Values...> text, Values&&... values) {
    throw InputError(fmt::format(text, std::forward<Values>(values)...));
}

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

/// Every cell that the layout names must be readable as it says, or the log is refused.
Reading read_shots(const Log& log, const Layout& layout);

/// The rows in these ranges that pass the filters.
Rows chosen_rows(const Grid& grid, const std::vector<Range>& ranges, const std::vector<Filter>& where = {});

/// Equal as numbers, or as text in any letter case.
bool same_value(std::string_view a, std::string_view b);

/// The options that set every field of the layout.
LogOptions options_of(const Log& log, const Layout& layout);
std::string spelt(const Log& log, const LogOptions& options);

/// The place in `names` that an option means, by name or by number from 1. `what` is "column" or "sheet".
std::optional<std::size_t> find_choice(const std::vector<Texts>& names, std::string_view choice,
                                       std::string_view option, std::string_view what);
/// The place of the option's value among `words`.
std::size_t chosen_word(const Log& log, std::string_view option, std::string_view value, const Texts& words);
/// Whether `choice` is this header, with or without its unit.
bool is_called(std::string_view header, std::string_view choice);
std::string option_name(const LogOptions& options, std::string_view option);

/// From and to "3..17,20".
std::vector<Range> parse_ranges(std::string_view text, std::string_view option);
std::string ranges_text(const std::vector<Range>& ranges);
/// "leave it out with --rows 2..4,6..9"
std::string leaving_out(const Log& log, const Layout& layout, const Rows& rows);

/// The first few items, and how many more there are.
std::string listed(const Texts& items, std::string_view separator = ", ");

template <class List, class Item>
bool has(const List& list, const Item& item) {
    return std::find(list.begin(), list.end(), item) != list.end();
}

}  // namespace guardsim::logs
