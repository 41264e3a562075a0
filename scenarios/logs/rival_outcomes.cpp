// Other columns that could be the outcome have to agree with the one that was read.
#include "scenarios/logs/guess.hpp"

namespace guardsim::logs {
namespace {

/// The first row on which the rival tells of other shots than the row's `totals`, if any.
const Row* first_disagreement(const Log& log, const Layout& layout, const Column& rival, const Rows& rows,
                              const std::vector<ShotGroup>& totals) {
    const bool counts = rival.numbers > 0 && (layout.cells != Cells::outcomes || layout.outcomes.size() > 1);
    Layout second = layout;
    second.outcomes = {rival.index};
    second.rest.reset();
    Texts unheeded;
    const bool presumed = !counts && sort_words(log, {}, second, rows, unheeded);
    // A bare 0/1 column follows whichever polarity the first shot shows.
    if (presumed && has(second.failure, log.grid.text(*rows[0], rival.index)) != (totals[0].failures > 0))
        std::swap(second.failure, second.pass);
    for (std::size_t i = 0; i < rows.size(); ++i) {
        const std::string_view text = log.grid.text(*rows[i], rival.index);
        const double failures = totals[i].failures, passes = totals[i].passes();
        const bool agrees = counts ? number_or(text, 0) == (rival.is(Role::passed) ? passes : failures)
                            : has(second.failure, text) ? passes == 0
                                                        : has(second.pass, text) && failures == 0;
        if (!agrees) return rows[i];
    }
    return nullptr;
}

}  // namespace

Columns columns_alike(const Log& log, const Layout& layout, const Rows& rows) {
    return log.columns_where([&](const Column& c) {
        if (has(layout.outcomes, c.index)) return true;
        bool any = false;
        for (const Row* row : rows) {
            const std::string_view text = log.grid.text(*row, c.index);
            const bool known = has(layout.failure, text) || has(layout.pass, text);
            if (!known && !text.empty() && !is_gap(text) && !says_void(text)) return false;
            any |= known;
        }
        return any;
    });
}

void check_rivals(Log& log, const Layout& layout, const Reading& reading, const Columns& rivals) {
    if (rivals.empty()) return;
    const Rows rows = rows_of(reading.shots);
    std::vector<ShotGroup> totals(rows.size());
    for (std::size_t i = 0; const Shots& shots : reading.shots) {
        if (rows[i] != shots.row) ++i;
        add_shots(totals[i], shots.group);
    }
    for (const std::size_t rival : rivals) {
        const auto choices = [&] {
            const Columns all = columns_alike(log, layout, rows);
            return fmt::format(
                "choose with {} or {}{}", log.advice("outcome", layout.outcomes),
                log.advice("outcome", rival),
                has(all, rival) ? ", or take each cell as a shot with " + log.advice("outcome", all) : "");
        };
        const Row* row = nullptr;
        try {
            row = first_disagreement(log, layout, log.columns[rival], rows, totals);
        } catch (const InputError&) {
            log.refuse("{} could be the outcome too; {}", log.name(rival), choices());
        }
        if (row != nullptr)
            log.refuse(*row, rival,
                       fmt::format("disagrees with {}; {}", log.name(layout.outcomes[0]), choices()));
        log.note("The {} agrees with it on every row.", log.name(rival));
    }
}

}  // namespace guardsim::logs
