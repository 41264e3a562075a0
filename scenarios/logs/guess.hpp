// The steps that fill a layout, in their order. Each takes what the options say, and guesses only the rest.
#pragma once

#include <functional>

#include "scenarios/logs/layout.hpp"

namespace guardsim::logs {

/// Fills the log's headings too. Gives how many of the two, level and outcome, the header names.
int guess_header(Log& log, Layout& layout);

/// The filters, and the columns of levels and outcomes. Gives the other columns that claim to be the outcome.
Columns guess_columns(Log& log, Layout& layout);

/// The rows of shots, readable or not, and the filters that leave out void shots.
void guess_rows(Log& log, Layout& layout);

/// Units, the decimal mark and the mass.
void guess_levels(Log& log, Layout& layout, const Rows& rows);

/// What the outcome cells hold, and which of it is a failure.
void guess_outcomes(Log& log, Layout& layout, const Rows& rows);

/// The columns of outcomes, and all others that hold nothing but their words.
Columns columns_alike(const Log& log, const Layout& layout, const Rows& rows);

/// Refuses a log in which a rival column tells of other outcomes than those read.
void check_rivals(Log& log, const Layout& layout, const Reading& reading, const Columns& rivals);

/// Warns of each column and row that was not used, but could change the meaning.
void raise_doubts(Log& log, const Layout& layout, const Reading& reading, const Columns& rivals);

struct HeaderRow {
    std::size_t index = 0;  // among the grid's rows
    int named = 0;
};
std::optional<HeaderRow> find_header(const Grid& grid, const LogOptions& options);
int count_named(const Grid& grid, const Row& row, const LogOptions& options);
bool has_number(const Grid& grid, const Row& row);
/// Has several cells and a number among them, and is neither a comment nor a header of numbered shots.
bool may_be_data(const Grid& grid, const Row& row);

bool is_total(std::string_view label);

/// Whether a filter says which of the column's values to take.
bool is_selected(const Layout& layout, std::size_t column);

/// Whether a tick or a count under this heading is of failures or of passes, if it says.
Meaning ticked_side(const Heading& heading);

/// The text of the rows above, among and below the shots, but for the header.
Lines text_around(const Log& log, const Layout& layout);

/// What a column holds, counted over a sample of the rows.
struct Contents {
    std::size_t filled = 0;  // void words aside
    std::size_t numbers = 0, wholes = 0, percents = 0, fractions = 0;
    std::size_t flags = 0;     // 0/1, yes/no
    std::size_t verdicts = 0;  // pass, through crack
    std::size_t failures = 0;
    std::size_t letters = 0;  // X, O, P, F
    std::size_t ticks = 0;
    std::size_t steps = 0;  // numbers that are one more than the last
    double last = 0, least = 0, most = 0;
    Kind kind = Kind::none;  // of the unit in the header or the cells

    bool mostly(std::size_t count) const { return 2 * count > filled; }
    bool varies() const { return least < most; }
    bool numbers_rows() const { return steps >= 2 && 5 * steps >= 3 * (filled - 1); }
};
std::vector<Contents> contents_of(const Log& log, const Rows& rows);

/// Whole numbers with no unit, which do not number the rows.
bool could_count(const Heading& heading, const Contents& held);

Columns columns_where(const Log& log, const std::function<bool(std::size_t)>& test);

/// Whether the option is given as "none".
inline bool is_none(const LogOptions::Text& option) {
    return option && lower_case(trimmed(*option)) == "none";
}

}  // namespace guardsim::logs
