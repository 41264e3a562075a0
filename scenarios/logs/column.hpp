// A column of a log: what its header says, and what its cells hold.
#pragma once

#include "scenarios/logs/heading.hpp"

namespace guardsim::logs {

/// How many cells there are of each sort, in a sample of the rows.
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
};

struct Column : Heading, Contents {
    std::size_t index = 0;

    /// `column "energy [J]"`, or `column 2` if it has no header.
    std::string name() const;
    void count(std::string_view cell);

    bool mostly(std::size_t sort) const { return 2 * sort > filled; }
    bool only(std::size_t sort) const { return sort == filled; }
    bool varies() const { return least < most; }
    bool is_ticked() const { return only(ticks) && !varies(); }
    bool has_only_tick_marks() const { return only(ticks) && numbers == 0; }
    bool numbers_rows() const { return steps >= 2 && 5 * steps >= 3 * (filled - 1); }
    /// Whole numbers with no unit and no known meaning, which do not number the rows.
    bool could_count() const {
        const bool open = is(Role::unknown, Role::label, Role::mass) && unit.empty() && !factor;
        return open && only(wholes) && least >= 1 && most > 1 && most <= 1000 && !numbers_rows();
    }
};

}  // namespace guardsim::logs
