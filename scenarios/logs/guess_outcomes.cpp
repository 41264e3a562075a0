// Decides what the outcome cells hold: single shots or counts, and of what.
#include "scenarios/logs/guess.hpp"

namespace guardsim::logs {
namespace {

/// The numbers from 1 to about the number of rows, in any order.
bool is_shuffled_numbering(const Column& c) {
    const auto rows = static_cast<double>(c.filled);
    return rows >= 8 && c.least == 1 && c.most >= rows && c.most < 1.25 * rows;
}

/// A column headed as the shots, unless it only numbers the rows.
void guess_shots(Log& log, Layout& layout, const Column& outcome) {
    const bool counted = outcome.most > 1 || layout.rest;
    const auto is_free = [&](const Column& c) { return c.numbers > 0 && !layout.uses(c.index); };
    Columns found = log.columns_where([&](auto& c) { return c.is(Role::shots) && is_free(c); });
    std::erase_if(found, [&, alone = found.size() == 1](std::size_t index) {
        const Column& c = log.columns[index];
        const bool too_few_to_tell = c.filled < 6 && outcome.plural;
        if (alone && (counted || too_few_to_tell)) return false;
        if (!c.numbers_rows() && !is_shuffled_numbering(c)) return false;
        log.note("The {} is taken to number the rows, not to count shots.", c.name());
        return true;
    });
    const bool is_no_slip = outcome.plural || outcome.flags + 1 < outcome.numbers;
    const bool needs_shots = !layout.rest && outcome.has_side() && (outcome.share || (counted && is_no_slip));
    if (found.empty() && needs_shots) {
        found = log.columns_where([&](auto& c) { return is_free(c) && c.could_count(); });
        if (found.size() == 1)
            log.warn(
                "The {} is taken to count the shots, as no other column can. If it does not, name one with "
                "`--shots`.",
                log.name(found[0]));
    }
    if (found.size() > 1)
        log.refuse("several columns could count the shots; choose with {}", log.choices("shots", found));
    if (found.empty()) return;
    const bool only_ones = log.columns[found[0]].least == 1 && log.columns[found[0]].most == 1;
    if (!only_ones || counted || outcome.share) layout.shots = found[0];
}

/// The two sides of "failed/tested" or "failed : passed". Any other heading is all first side.
std::pair<Heading, Heading> sides_of(const Heading& heading) {
    const bool has_slash = has(heading.text, '/');
    const auto sides = split(heading.text, has_slash ? "/" : ":");
    // A colon may also follow a label, as in "result: failures".
    if (sides.size() != 2 || !(has_slash || read_heading(sides[0]).has_side())) return {heading, {}};
    return {read_heading(sides[0]), read_heading(sides[1])};
}

Cells guess_cells(const Log& log, const Layout& layout, const Column& outcome, const Rows& rows) {
    if (outcome.mostly(outcome.fractions)) {
        const auto [first, second] = sides_of(outcome);
        if (!second.has_side()) return Cells::k_of_n;
        return first.names_outcome() || first.has_side() ? Cells::k_then_m : Cells::n_then_k;
    }
    if (layout.outcomes.size() > 1) return Cells::outcomes;
    if (layout.rest || (layout.fill_zero && outcome.ticks > 0)) return Cells::counts;
    const auto is_empty = [&](const Row* row) { return log.grid.text(*row, outcome.index).empty(); };
    if (outcome.has_only_tick_marks() && std::ranges::any_of(rows, is_empty))
        log.refuse("{} has ticks and empty cells; if an empty cell is a shot with the other outcome, give {}",
                   outcome.name(), log.advice("fill", layout.fill_down ? "down,zero" : "zero"));
    if (outcome.numbers == 0) {
        // In a fatigue test N is the cycles.
        if (layout.shots && !log.options.shots && !log.columns[*layout.shots].plural)
            log.refuse(*rows[0], *layout.shots,
                       log.say("may or may not count the shots with this outcome; give {} or `--shots none`",
                               log.advice("shots", *layout.shots)));
        return Cells::outcomes;
    }
    if (!outcome.share && outcome.percents == 0) return layout.shots ? Cells::counts : Cells::outcomes;
    if (!layout.shots)
        log.refuse(
            "{} holds shares, which need the number of shots at each level; add it, and name its column with "
            "`--shots`",
            outcome.name());
    const bool percents = outcome.percents > 0 || outcome.most > 1 || has(outcome.text + outcome.unit, '%');
    return percents ? Cells::percents : Cells::shares;
}

/// Counts are sums of ones, so the failure option says of them what it says of single shots.
bool counts_failures(const Log& log, const Layout& layout, const Column& outcome) {
    Heading heading = outcome;
    if (layout.cells >= Cells::k_of_n) heading = sides_of(outcome).first;
    if (layout.cells == Cells::n_then_k && has(outcome.text, '/')) heading = sides_of(outcome).second;
    const bool ticks_were_chosen = log.options.outcome && outcome.only(outcome.ticks) && layout.rest;
    if (log.options.failure) {
        const std::string_view given = trimmed(*log.options.failure);
        if (const Meaning meaning = meaning_in(given); is_flag(meaning) || is_tick(given))
            return meaning != Meaning::no;
    } else if (heading.has_side()) {
        // "no_failures" may be their number, or their absence.
        if (!heading.no_may_be_number || outcome.numbers == 0) return heading.side() == Meaning::failure;
    } else if (heading.plural || outcome.most > 1 || ticks_were_chosen) {
        return true;
    }
    log.refuse("give `--failure 1` if {} counts or ticks the failures, or `--failure 0` if the passes",
               outcome.name());
}

}  // namespace

void guess_outcomes(Log& log, Layout& layout, const Rows& rows) {
    const Column& outcome = log.columns[layout.outcomes[0]];
    const bool several = layout.outcomes.size() > 1;
    if (!log.options.shots && !several && outcome.fractions == 0) guess_shots(log, layout, outcome);
    if (!log.options.cells && layout.cells != Cells::levels)
        layout.cells = guess_cells(log, layout, outcome, rows);
    if (layout.cells != Cells::counts) layout.rest.reset();
    if (layout.cells == Cells::outcomes) {
        const bool presumed = sort_words(log, log.options, layout, rows, log.warnings);
        const auto shown = [](const Texts& values) {
            return values.empty() ? "none" : listed(values, in_quotes);
        };
        log.note("The outcome is {}{}. Failure: {}. Pass: {}.{}", log.name(layout.outcomes),
                 several ? ", a shot in each cell" : "", shown(layout.failure), shown(layout.pass),
                 presumed ? log.say(" The log does not say which is which; `--failure` changes it.") : "");
        if (layout.shots) log.note("Each row stands for as many shots as {} says.", log.name(*layout.shots));
        return;
    }
    layout.no_test = void_words(log, layout, rows);
    if (layout.cells == Cells::levels)
        return log.note("The failures are those in {}, and the passes those in {}.", outcome.name(),
                        log.name(layout.outcomes[1]));
    if (layout.rest) std::erase_if(layout.no_test, is_dash);
    layout.counts_failures = counts_failures(log, layout, outcome);
    const auto other = layout.shots ? layout.shots : layout.rest;
    log.note(
        "The {} are in {}, as {}{}.", layout.counts_failures ? "failures" : "passes",
        log.name(layout.outcomes),
        outcome.has_only_tick_marks() ? "ticks" : cells_names[static_cast<std::size_t>(layout.cells)],
        other ? fmt::format(", and the {} in {}", layout.shots ? "shots" : "rest", log.name(*other)) : "");
}

}  // namespace guardsim::logs
