// The steps that fill a layout, in their order. Each takes what the options say, and guesses only the rest.
#pragma once

#include "scenarios/logs/layout.hpp"

namespace guardsim::logs {

/// Fills the log's headings too. Gives how many of the two, level and outcome, the header names.
int guess_header(Log& log, Layout& layout);

/// The filters, and the columns of levels and outcomes. Gives the other columns that claim to be the outcome.
Columns guess_columns(Log& log, Layout& layout);

/// What empty cells stand for. Those that repeat the value above are filled in the log's grid.
void guess_fill(Log& log, Layout& layout);

/// The rows of shots, readable or not.
void guess_rows(Log& log, Layout& layout);

/// Checks the options' filters, and adds those that leave out void shots.
void guess_filters(Log& log, Layout& layout);

/// Units, the decimal mark and the mass. From here on, `rows` are those taken, and the log has surveyed them.
void guess_levels(Log& log, Layout& layout, const Rows& rows);

/// What the outcome cells hold, and which of it is a failure.
void guess_outcomes(Log& log, Layout& layout, const Rows& rows);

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
/// Has several cells and a number among them, and is neither a comment nor a header of numbered shots.
bool may_be_data(const Grid& grid, const Row& row);

/// Sorts the values of the layout's outcome columns into its failures, passes and void shots. Gives whether
/// nothing in the log says which is the failure.
bool sort_words(const Log& log, const LogOptions& options, Layout& layout, const Rows& rows, Texts& warnings);
/// Among counts, the only words are those for void rows.
Texts void_words(const Log& log, const Layout& layout, const Rows& rows);

/// The columns of outcomes, and all others that hold nothing but their words.
Columns columns_alike(const Log& log, const Layout& layout, const Rows& rows);

/// The text of the rows above, among and below the shots, but for the header.
Lines text_around(const Log& log, const Layout& layout);

/// Whether the option is given as "none".
inline bool is_none(const LogOptions::Text& option) {
    return option && lower_case(trimmed(*option)) == "none";
}

}  // namespace guardsim::logs
