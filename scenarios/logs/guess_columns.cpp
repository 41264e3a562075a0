// Decides which columns hold the levels and the outcomes.
#include "scenarios/logs/guess.hpp"

namespace guardsim::logs {
namespace {

/// "shot" for "Shot 2", "2nd shot" and "Shot B": what the headings of repeat shots have in common.
std::string stem_of(const Heading& heading) {
    std::string stem;
    for (std::string word : words_of(heading.lowest())) {
        if (starts_with_digit(word) || word.find_first_not_of("ivx") == std::string::npos) continue;
        word.erase(word.find_last_not_of("0123456789") + 1);
        if (word.size() > 1) stem += word + " ";
    }
    return stem;
}

bool is_numbered(const Heading& heading) { return words_of(heading.lowest()) != words_of(stem_of(heading)); }
bool names_shots_outcome(const Column& c) { return c.names_outcome() && !c.share; }
bool holds_outcomes(const Column& c) {
    return c.mostly(c.numbers + c.fractions + c.flags + c.verdicts + c.letters + c.ticks);
}

class ColumnChooser {
public:
    ColumnChooser(Log& log, Layout& layout, std::size_t rows)
        : log_(log), options_(log.options), layout_(layout), rows_(rows) {}

    Columns choose() {
        if (options_.level) layout_.levels = log_.find_all(*options_.level, "level");
        if (options_.outcome) layout_.outcomes = log_.find_all(*options_.outcome, "outcome");
        if (options_.shots && !is_none(options_.shots)) layout_.shots = log_.find(*options_.shots, "shots");
        if (options_.rest && !is_none(options_.rest)) layout_.rest = log_.find(*options_.rest, "rest");
        if (options_.by && (key_of(*options_.by) != "title" || log_.find("title", "")))
            layout_.by = log_.find(*options_.by, "by");
        layout_.by_title = options_.by && !layout_.by;
        if (options_.cells)
            layout_.cells = static_cast<Cells>(chosen_word(log_, "cells", *options_.cells, cells_names));
        Columns rivals = options_.outcome ? Columns() : find_outcomes();
        if (!options_.outcome && !options_.level && !options_.cells) find_sorted_levels(rivals);
        if (layout_.cells == Cells::levels) {
            if (layout_.levels.size() != 2 || options_.outcome)
                log_.refuse(
                    "`--cells levels` needs no `--outcome`, but two columns for `--level`: that of the "
                    "failures, then that of the passes");
            layout_.outcomes = layout_.levels;
            return {};
        }
        if (!options_.outcome) layout_.outcomes = side_by_side(rivals);
        if (layout_.outcomes.empty() && rivals.empty()) refuse_without_outcome();
        if (layout_.outcomes.empty()) layout_.outcomes = {rivals[0]};
        if (!options_.rest && layout_.outcomes.size() == 1) layout_.rest = find_rest(at(layout_.outcomes[0]));
        std::erase_if(rivals, [&](std::size_t c) { return layout_.uses(c); });
        if (!options_.level) layout_.levels = {find_level(rivals)};
        if (std::ranges::find_first_of(layout_.levels, layout_.outcomes) != layout_.levels.end())
            log_.refuse("`--level` and `--outcome` name the same column");
        if (layout_.levels.size() > 1 && layout_.levels.size() != layout_.outcomes.size())
            log_.refuse("{} needs as many columns of outcomes", log_.advice("level", *options_.level));
        return rivals;
    }

private:
    const Column& at(std::size_t index) const { return log_.columns[index]; }
    /// Of the columns that are neither empty nor taken.
    Columns where(const ColumnTest& test = &Column::filled) const {
        return log_.columns_where([&](auto& c) { return c.filled > 0 && test(c) && !layout_.uses(c.index); });
    }
    bool any(const Columns& columns, const ColumnTest& test) const {
        return std::ranges::any_of(columns, [&](std::size_t c) { return test(at(c)); });
    }
    /// Keeps the better columns, if there are any.
    void prefer(Columns& columns, const ColumnTest& better) const {
        if (any(columns, better)) std::erase_if(columns, [&](std::size_t c) { return !better(at(c)); });
    }

    [[noreturn]] void choose_among(std::string_view problem, const Columns& columns, std::string_view option,
                                   std::string_view more = "") const {
        if (columns.empty())
            log_.refuse("has no shots: no row holds a level and an outcome in separate cells");
        log_.refuse("{}{}; choose with {}{}",
                    layout_.header.last > 0 ? fmt::format("row {}: ", layout_.header.first) : "", problem,
                    log_.choices(option, columns), more);
    }

    [[noreturn]] void refuse_without_outcome() const {
        const auto is_open = [](auto& c) {
            return !c.names_level() && c.kind != Kind::mass && !(c.is(Role::label) && c.numbers_rows());
        };
        if (where(is_open).empty() && !where().empty())
            log_.refuse(
                "no outcome was recognised; add a column for it. If the levels of failures and of passes "
                "have a column each, give them in that order to `--level`, with `--cells levels`");
        const Columns marks = where([&](auto& c) { return is_open(c) && c.most <= 1; });
        choose_among(
            "no outcome was recognised", where(is_open), "outcome",
            marks.size() < 2 ? "" : ", or take each cell as a shot with " + log_.advice("outcome", marks));
    }

    /// A form that has each shot's speed under either "partial" or "complete".
    void find_sorted_levels(const Columns& rivals) {
        constexpr double most_counted = 30;  // of shots at one level that all have the same outcome
        Columns failures, passes;
        for (const std::size_t index : where(&Column::numbers)) {
            const Column& c = at(index);
            if (!c.names_level() && c.kind == Kind::none && !(c.least > most_counted && c.varies())) continue;
            const Texts words = words_of(c.text);
            if (std::ranges::count(words, Meaning::pass, meaning_of) > 0) {  // also "partial penetration"
                passes.push_back(index);
            } else if (std::ranges::count(words, Meaning::failure, meaning_of) > 0) {
                failures.push_back(index);
            }
        }
        if (failures.size() != 1 || passes.size() != 1) return;
        const Columns both{failures[0], passes[0]};
        const bool one_in_each_row = at(both[0]).numbers + at(both[1]).numbers == rows_;
        if (!one_in_each_row || any(rivals, [&](auto& c) { return !has(both, c.index); })) return;
        layout_.levels = both;
        layout_.cells = Cells::levels;
    }

    /// Neighbouring columns of outcomes whose headings differ only in the shot's number, or are left empty.
    Columns side_by_side(const Columns& named) const {
        // Beside a plain "failed" of zeros and ones, other such columns are no shots.
        const bool flags_are_taken =
            any(named, [](auto& c) { return !c.plural && !is_numbered(c) && c.numbers > 0 && c.most <= 1; });
        const auto holds_shots = [&](const Column& c) {
            const bool words = c.mostly(c.verdicts + c.letters) || (options_.failure && c.numbers == 0);
            return c.most <= 1 && (words || (!flags_are_taken && c.mostly(c.flags)));
        };
        const auto continues = [&](const Columns& run, const Column& c) {
            if (run.empty()) return false;
            const bool spanned = c.text.empty() && (run.size() == 1 || at(run.back()).text.empty());
            return spanned || (is_numbered(c) && stem_of(c) == stem_of(at(run[0])));
        };
        Columns best, run;
        for (const std::size_t c : where()) {
            if (!holds_shots(at(c)) || !continues(run, at(c))) run.clear();
            if (holds_shots(at(c)) && !(run.empty() && at(c).text.empty())) run.push_back(c);
            if (run.size() > best.size()) best = run;
        }
        if (best.size() < 2 || !any(best, std::not_fn(&Column::is_ticked))) return {};
        // Two alone may be two witnesses of one shot, unless they are headed as shots.
        const std::string stem = stem_of(at(best[0]));
        if (best.size() == 2 && !stem.empty() && !read_heading(stem).is(Role::label)) return {};
        // The numbering goes on over a shot that is void, and over a column with a footer's figures.
        for (const Column& c : log_.columns) {
            const bool adjoins = c.index + 1 >= best[0] && c.index <= best.back() + 1 && !has(best, c.index);
            const bool in_turn = adjoins && has_digit(c.lowest()) && stem_of(c) == stem;
            if (in_turn && !layout_.uses(c.index) && (c.filled == 0 || c.verdicts + c.letters > 0))
                best.insert(std::ranges::lower_bound(best, c.index), c.index);
        }
        return best;
    }

    /// The first is taken, and the others have to agree with it.
    Columns find_outcomes() const {
        Columns found = where([](auto& c) { return names_shots_outcome(c) && holds_outcomes(c); });
        // Beside a result, a status is the state of the record.
        prefer(found, [](auto& c) { return key_of(c.text) != "status" || c.failures > 0; });
        // A column that says what it means comes first.
        std::ranges::stable_partition(found,
                                      [&](auto c) { return !at(c).is(Role::outcome) || at(c).verdicts > 0; });
        const auto has_verdicts = [](const Column& c) {
            const bool checks = c.names_level() || c.is(Role::valid);  // "velocity in range"
            return c.failures > 0 && c.mostly(c.verdicts) && !checks;
        };
        const auto marks_failures = [&](const Column& c) {
            return c.side() == Meaning::failure && (c.is_ticked() || find_rest(c));
        };
        for (const ColumnTest& weaker :
             {ColumnTest(names_shots_outcome), {has_verdicts}, {&Column::names_outcome}, {marks_failures}}) {
            if (found.empty()) found = where(weaker);
        }
        if (!found.empty()) return found;
        // Zeros and ones could be anything, unless the level is all that there is beside them.
        found = where([](auto& c) {
            return c.is(Role::unknown) && c.mostly(c.flags + c.verdicts + c.letters + c.fractions);
        });
        const std::size_t open = where([](auto& c) { return !c.is(Role::label); }).size();
        return found.size() == 1 && open == (layout_.levels.empty() ? 2 : 1) ? found : Columns();
    }

    /// The passes beside the failures, or the reverse: counted, or ticked on the rows that the other leaves
    /// empty.
    std::optional<std::size_t> find_rest(const Column& outcome) const {
        const std::size_t rows = std::ranges::max_element(log_.columns, {}, &Column::filled)->filled;
        const auto is_ticked = [](auto& c) { return c.filled > 0 && c.is_ticked() && !c.names_validity(); };
        const bool two_are_ticked = std::ranges::count_if(log_.columns, is_ticked) == 2;
        const auto counts = [](const Column& c) { return c.plural || c.most > 1; };
        const Columns found = where([&](const Column& c) {
            const bool opposed = outcome.has_side() && c.side() == opposite(outcome.side()) && !c.share;
            if (outcome.is_ticked() && c.is_ticked() && outcome.filled < rows) {
                const bool completes = c.filled + outcome.filled == rows || (two_are_ticked && opposed);
                return completes && c.index != outcome.index && !c.is(Role::invalid);
            }
            const bool numbers = c.numbers > 0 && outcome.numbers > 0 && !outcome.share;
            return opposed && numbers && (counts(c) || counts(outcome));
        });
        return found.size() == 1 ? std::optional(found[0]) : std::nullopt;
    }

    /// The columns of numbers that pass the test and look most like a measured level.
    Columns measured(const ColumnTest& test) const {
        const auto sums_chart = [&](const Column& c) {
            return c.is(Role::unknown) && layout_.outcomes.size() > 2 && c.index > layout_.outcomes[0];
        };
        const auto numbers_shots = [](const Column& c) {
            return c.is(Role::unknown) && c.numbers_rows() && c.least == 1 && c.filled >= 8;
        };
        Columns found = where([&](auto& c) { return c.numbers > 0 && test(c) && !sums_chart(c); });
        prefer(found, std::not_fn(&Column::nominal));
        prefer(found, &Column::varies);
        prefer(found, std::not_fn(numbers_shots));
        return found;
    }

    Columns find_levels() const {
        const auto of_kind = [&](Role named, Kind kind) {
            return measured([&](const Column& c) {
                return c.is(named) ||
                       (c.is(Role::unknown, Role::other_level) && c.unit.empty() && c.kind == kind);
            });
        };
        Columns energies = of_kind(Role::energy, Kind::energy);
        Columns speeds = of_kind(Role::speed, Kind::speed);
        Columns masses = measured([](auto& c) { return c.is(Role::mass, Role::other_mass); });
        Columns others = measured([](auto& c) { return c.is(Role::height, Role::other_level); });
        const Kind wanted = log_.wanted();
        if (wanted == Kind::speed && !speeds.empty()) return speeds;
        if (wanted == Kind::mass && !masses.empty()) return masses;
        if (wanted != Kind::energy && wanted != Kind::speed && !others.empty()) return others;
        const bool has_mass =
            options_.mass ? !is_none(options_.mass) : any(masses, [](auto& c) { return c.is(Role::mass); });
        const bool speed_is_truer =
            has_mass && any(energies, &Column::nominal) && !any(speeds, &Column::nominal);
        if (!speeds.empty() && (energies.empty() || speed_is_truer)) return speeds;
        if (!energies.empty()) return energies;
        if (others.empty()) others = where(&Column::names_level);
        if (others.empty()) others = measured([](auto& c) { return c.is(Role::unknown); });
        const bool darts_from_one_height = any(masses, &Column::varies) && !any(others, &Column::varies);
        return darts_from_one_height ? masses : others;
    }

    std::size_t find_level(Columns outcomes) const {
        const Columns found = find_levels();
        if (found.size() == 1) return found[0];
        const Columns asides = where([](auto& c) { return c.is(Role::aside) && c.numbers > 0; });
        if (found.empty() && !asides.empty())
            log_.refuse(
                "no level was recognised, as {} is not what struck the guard; add a column of striking "
                "speeds or energies, or name the level with {}",
                log_.name(asides[0]), log_.choices("level", where()));
        if (found.empty()) choose_among("no level was recognised", where(), "level");
        outcomes.insert(std::ranges::lower_bound(outcomes, layout_.outcomes[0]), layout_.outcomes[0]);
        const std::string paired = fmt::format(", or read them all as one table with {} {}",
                                               log_.advice("level", found), log_.advice("outcome", outcomes));
        choose_among("several columns could be the level", found, "level",
                     outcomes.size() == found.size() ? paired : "");
    }

    Log& log_;
    const LogOptions& options_;
    Layout& layout_;
    std::size_t rows_;
};

/// Titles, totals and repeated headers would blur what the columns hold.
bool blurs(const Log& log, const Row& row) {
    const Grid& grid = log.grid;
    if (!grid.any(row, is_value) && !grid.any(row, is_tick)) return true;
    if (row.cells < 2) return log.options.cells != "levels";
    if (is_total(grid.first_text(row))) return true;
    return grid.any(row, is_number) ? !may_be_data(grid, row) : is_comment(grid.first_text(row));
}

}  // namespace

Columns guess_columns(Log& log, Layout& layout) {
    for (const std::string& text : log.options.where) layout.where.push_back(log.filter(text));
    // All the rows, where the filters would leave none or have yet to be filled down.
    Rows rows = log.options.fill ? Rows() : chosen_rows(log.grid, layout.rows, layout.where);
    if (rows.empty()) rows = chosen_rows(log.grid, layout.rows);
    Rows sample;
    for (std::size_t index = 0; index < rows.size(); index += 1 + index / 1'000) {
        if (!blurs(log, *rows[index])) sample.push_back(rows[index]);
    }
    if (sample.empty()) log.refuse("has no shots: no row holds a level and an outcome in separate cells");
    log.survey(sample);
    return ColumnChooser(log, layout, sample.size()).choose();
}

}  // namespace guardsim::logs
