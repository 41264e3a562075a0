// What a reading leaves unused or unexplained, and could have changed it. Each check warns of what it finds.
#pragma once

#include "scenarios/logs/guess.hpp"

namespace guardsim::logs {

class Doubts {
public:
    Doubts(Log& log, const Layout& layout, const Reading& reading);
    void raise(const Columns& rivals);

private:
    // The checks of a column that is not used give whether they have accounted for it.

    // doubt_columns.cpp: another column, or another sense of one, may be meant.
    void check_polarity();
    void check_stranger();
    void check_mass(const Column& c);
    void check_flags_as_counts();
    void check_tallies();
    bool rivals_level(const Column& c) const;
    bool may_be_level(const Column& c);
    bool may_count(const Column& c);
    bool may_count_too(const Column& c);
    bool may_hold_shots(const Column& c);

    // doubt_shots.cpp: some of the shots may be slips, summaries or void.
    void check_outliers();
    void check_summaries();
    void check_chart();
    void check_footnotes();
    bool check_numbering(const Column& c);
    bool check_remarks(const Column& c);

    // doubt_series.cpp: the shots may come from different guards.
    struct Split;
    Split split_by(const std::function<std::string_view(const Shots&)>& name_of) const;
    void warn_of_series(const std::string& splitter, const Split& split, const std::string& by,
                        const std::string& one);
    void check_blocks();
    void check_sides();
    void check_clusters(const Column& c);
    void check_values(const Column& c);

    std::string_view text(const Shots& shots, const Column& c) const {
        return log_.grid.text(*shots.row, c.index);
    }
    /// NaN if the cell holds none.
    double number(const Shots& shots, const Column& c) const;
    /// Of the level's column with another's numbers, or with the failures if that is the outcome's.
    double correlation(const Column& c) const;
    bool always(const std::function<bool(const Shots&)>& test) const {
        return std::ranges::all_of(sample_, test);
    }
    std::string where(const Column& c, std::string_view sign, std::string_view value) const {
        return log_.advice("where", fmt::format("{}{}{}", log_.choice({c.index}), sign, value));
    }

    Log& log_;
    const Layout& layout_;
    const Column &level_, &outcome_;  // the first, if there are several
    const std::vector<Shots>& all_;
    std::vector<Shots> sample_;
    Columns alike_;
    bool blocks_differ_ = false, told_of_alike_ = false;
};

}  // namespace guardsim::logs
