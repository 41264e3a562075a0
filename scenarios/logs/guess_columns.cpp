// Decides which columns hold the levels and the outcomes.
#include <cmath>

#include "scenarios/logs/guess.hpp"

namespace guardsim::logs {
namespace {

/// A column, or a list such as "2..4,7".
Columns named_columns(const Log& log, const std::string& choice, std::string_view option) {
    if (const auto one = log.find(choice, ""); one && !written_number(choice)) return {*one};
    if (!has(choice, ',') && choice.find("..") == std::string::npos) return {*log.find(choice, option)};
    Columns columns;
    for (const std::string_view piece : split(choice, ",")) {
        const std::size_t dots = piece.find("..");
        const std::size_t last =
            *log.find(dots == std::string::npos ? piece : piece.substr(dots + 2), option);
        for (std::size_t column = *log.find(piece.substr(0, dots), option); column <= last; ++column) {
            if (!has(columns, column)) columns.push_back(column);
        }
    }
    if (columns.empty()) refuse("{} names no column", log.advice(option, choice));
    return columns;
}

Filter read_filter(const Log& log, std::string_view text) {
    std::size_t sign = text.find('=', 1);
    if (sign == std::string_view::npos)
        refuse("{}: write COLUMN=VALUE or COLUMN!=VALUE", log.advice("where", text));
    const auto column = [&](std::size_t at) { return text.substr(0, at - (text[at - 1] == '!' ? 1 : 0)); };
    if (!log.find(column(sign), "") && log.find(column(text.rfind('=')), ""))
        sign = text.rfind('=');  // one in the header
    return {*log.find(column(sign), "where"), std::string(trimmed(text.substr(sign + 1))),
            text[sign - 1] != '!'};
}

/// "shot" for "Shot 2", "2nd shot" and "Shot B": what the headings of repeat shots have in common.
std::string stem_of(const Heading& heading) {
    std::string stem;
    for (std::string word : words_of(heading.parts.empty() ? "" : heading.parts.back())) {
        if (std::isdigit(static_cast<unsigned char>(word[0])) != 0 ||
            word.find_first_not_of("ivx") == std::string::npos)
            continue;
        word.erase(word.find_last_not_of("0123456789") + 1);
        if (word.size() > 1) stem += word + " ";
    }
    return stem;
}

bool is_numbered(const Heading& heading) {
    return !heading.parts.empty() && words_of(heading.parts.back()) != words_of(stem_of(heading));
}

class ColumnChooser {
public:
    ColumnChooser(Log& log, Layout& layout, const Rows& rows)
        : log_(log), layout_(layout), contents_(contents_of(log, rows)), rows_(rows.size()) {}

    Columns choose() {
        const LogOptions& options = log_.options;
        if (options.level) layout_.levels = named_columns(log_, *options.level, "level");
        if (options.outcome) layout_.outcomes = named_columns(log_, *options.outcome, "outcome");
        if (options.shots && !is_none(options.shots)) layout_.shots = log_.find(*options.shots, "shots");
        if (options.rest && !is_none(options.rest)) layout_.rest = log_.find(*options.rest, "rest");
        if (options.by && (key_of(*options.by) != "title" || log_.find("title", "")))
            layout_.by = log_.find(*options.by, "by");
        layout_.by_title = options.by && !layout_.by;
        if (options.cells)
            layout_.cells = static_cast<Cells>(chosen_word(log_, "cells", *options.cells, cells_names));
        Columns rivals = options.outcome ? Columns() : find_outcomes();
        if (!options.outcome && !options.level && !options.cells) find_sorted_levels(rivals);
        if (layout_.cells == Cells::levels) {
            if (layout_.levels.size() != 2 || options.outcome)
                refuse(
                    "{} needs no {}, but two columns for {}: that of the failures, then that of the passes",
                    log_.advice("cells", "levels"), option_name(options, "outcome"),
                    option_name(options, "level"));
            layout_.outcomes = layout_.levels;
            return {};
        }
        if (!options.outcome) {
            layout_.outcomes = side_by_side(rivals);
            if (layout_.outcomes.empty() && rivals.empty()) refuse_without_outcome();
            if (layout_.outcomes.empty()) layout_.outcomes = {rivals[0]};
        }
        if (!options.rest && layout_.outcomes.size() == 1) layout_.rest = find_rest(layout_.outcomes[0]);
        std::erase_if(rivals, [&](std::size_t c) { return taken(c); });
        if (!options.level) layout_.levels = {find_level(rivals)};
        if (std::ranges::any_of(layout_.levels, [&](std::size_t c) { return has(layout_.outcomes, c); }))
            refuse("{} and {} name the same column", option_name(options, "level"),
                   option_name(options, "outcome"));
        if (layout_.levels.size() > 1 && layout_.levels.size() != layout_.outcomes.size())
            refuse("{} needs as many columns of outcomes", log_.advice("level", *options.level));
        return rivals;
    }

private:
    const Heading& heading(std::size_t c) const { return log_.headings[c]; }
    Role role(std::size_t c) const { return heading(c).role; }
    bool taken(std::size_t c) const {
        return has(layout_.levels, c) || has(layout_.outcomes, c) || c == layout_.shots ||
               c == layout_.rest || c == layout_.by;
    }
    Columns where(const std::function<bool(std::size_t)>& test) const {
        return columns_where(log_,
                             [&](std::size_t c) { return contents_[c].filled > 0 && test(c) && !taken(c); });
    }
    Columns filled() const {
        return where([](std::size_t) { return true; });
    }
    bool is_ticked(std::size_t c) const {
        return contents_[c].ticks == contents_[c].filled && !contents_[c].varies();
    }

    [[noreturn]] void choose_among(std::string_view problem, const Columns& columns, std::string_view option,
                                   std::string_view more = "") const {
        Texts choices;
        for (const std::size_t column : columns | std::views::take(25))
            choices.push_back(log_.advice(option, log_.choice({column})));
        if (choices.empty()) refuse("has no shots: no row holds a level and an outcome in separate cells");
        refuse("{}{}; choose with {}{}",
               layout_.header.last > 0 ? fmt::format("row {}: ", layout_.header.first) : "", problem,
               listed(choices, " or "), more);
    }

    [[noreturn]] void refuse_without_outcome() const {
        const Columns open = where([&](std::size_t c) {
            return !heading(c).names_level() && (role(c) != Role::label || !contents_[c].numbers_rows());
        });
        const Columns marks = where([&](std::size_t c) { return has(open, c) && contents_[c].most <= 1; });
        const std::string all = marks.size() < 2 ? ""
                                                 : ", or take each cell as a shot with " +
                                                       log_.advice("outcome", log_.choice(marks));
        if (open.empty() && !filled().empty())
            refuse(
                "no outcome was recognised; add a column for it. If the levels of failures and of passes "
                "have a column each, "
                "give them in that order to {}, with {}",
                option_name(log_.options, "level"), log_.advice("cells", "levels"));
        choose_among("no outcome was recognised", open, "outcome", all);
    }

    /// A form that has each shot's speed under either "partial" or "complete".
    void find_sorted_levels(const Columns& rivals) {
        constexpr double most_counted = 30;  // of shots at one level that all have the same outcome
        const auto side = [&](Meaning meaning) {
            return where([&](std::size_t c) {
                const Contents& held = contents_[c];
                return held.numbers > 0 &&
                       (heading(c).names_level() || held.kind != Kind::none ||
                        (held.least > most_counted && held.varies())) &&
                       std::ranges::any_of(words_of(heading(c).text),
                                           [&](auto& word) { return meaning_of(word) == meaning; });
            });
        };
        const Columns passes = side(Meaning::pass);
        Columns failures = side(Meaning::failure);
        std::erase_if(failures, [&](std::size_t c) { return has(passes, c); });  // "partial penetration"
        if (failures.size() != 1 || passes.size() != 1 ||
            contents_[failures[0]].numbers + contents_[passes[0]].numbers != rows_)
            return;
        if (std::ranges::any_of(rivals, [&](std::size_t c) { return c != failures[0] && c != passes[0]; }))
            return;
        layout_.levels = {failures[0], passes[0]};
        layout_.cells = Cells::levels;
    }

    /// Neighbouring columns of outcomes whose headings differ only in the shot's number, or are left empty.
    /// Two alone may be two witnesses of one shot, unless they are headed as shots.
    Columns side_by_side(const Columns& named) const {
        const bool has_own = std::ranges::any_of(named, [&](std::size_t c) {
            return !heading(c).plural && !is_numbered(heading(c)) && contents_[c].numbers > 0 &&
                   contents_[c].most <= 1;
        });
        Columns best, run;
        for (const std::size_t c : filled()) {
            const Contents& held = contents_[c];
            const bool words =
                held.mostly(held.verdicts + held.letters) || (log_.options.failure && held.numbers == 0);
            const bool outcomes = held.most <= 1 && (words || (!has_own && held.mostly(held.flags)));
            const bool follows =
                !run.empty() &&
                ((heading(c).text.empty() && (run.size() == 1 || heading(run.back()).text.empty())) ||
                 (is_numbered(heading(c)) && stem_of(heading(c)) == stem_of(heading(run[0]))));
            if (!outcomes || !follows) run.clear();
            if (outcomes && (follows || !heading(c).text.empty())) run.push_back(c);
            if (run.size() > best.size()) best = run;
        }
        if (best.size() < 2 || std::ranges::all_of(best, [&](std::size_t c) { return is_ticked(c); }))
            return {};
        const std::string stem = stem_of(heading(best[0]));
        if (best.size() == 2 && !stem.empty() && read_heading(stem).role != Role::label) return {};
        // The numbering goes on over a shot that is void, and over a column with a footer's figures.
        const auto belongs = [&](std::size_t c) {
            const Contents& held = contents_[c];
            return !taken(c) && is_numbered(heading(c)) && !has(best, c) && stem_of(heading(c)) == stem &&
                   has_digit(heading(c).parts.back()) &&
                   (held.filled == 0 || held.verdicts + held.letters > 0);
        };
        for (std::size_t c = best[0] - (best[0] > 0 ? 1 : 0); c < contents_.size() && c <= best.back() + 1;
             ++c) {
            if (belongs(c)) best.insert(std::ranges::lower_bound(best, c), c);
        }
        return best;
    }

    /// The first is taken, and the others have to agree with it.
    Columns find_outcomes() const {
        Columns found = where([&](std::size_t c) {
            const Contents& contents = contents_[c];
            return heading(c).names_outcome() && !heading(c).share &&
                   contents.mostly(contents.numbers + contents.fractions + contents.flags +
                                   contents.verdicts + contents.letters + contents.ticks);
        });
        // Beside a result, a status is the state of the record.
        const auto status = std::ranges::find_if(found, [&](std::size_t c) {
            return key_of(heading(c).text) == "status" && contents_[c].failures == 0;
        });
        if (found.size() > 1 && status != found.end()) found.erase(status);
        // A column that says what it means comes first.
        std::ranges::stable_partition(
            found, [&](std::size_t c) { return role(c) != Role::outcome || contents_[c].verdicts > 0; });
        const auto otherwise = [&](const std::function<bool(std::size_t)>& test) {
            if (found.empty()) found = where(test);
        };
        otherwise([&](std::size_t c) { return heading(c).names_outcome() && !heading(c).share; });
        otherwise([&](std::size_t c) {
            const bool checks = heading(c).names_level() || role(c) == Role::valid;  // "velocity in range"
            return contents_[c].failures > 0 && contents_[c].mostly(contents_[c].verdicts) && !checks;
        });
        otherwise([&](std::size_t c) { return heading(c).names_outcome(); });
        otherwise([&](std::size_t c) {
            return ticked_side(heading(c)) == Meaning::failure && (is_ticked(c) || find_rest(c));
        });
        if (!found.empty()) return found;
        // Zeros and ones could be anything, unless the level is all that there is beside them.
        otherwise([&](std::size_t c) {
            return role(c) == Role::unknown &&
                   contents_[c].mostly(contents_[c].flags + contents_[c].verdicts + contents_[c].letters +
                                       contents_[c].fractions);
        });
        const bool alone = where([&](std::size_t c) { return role(c) != Role::label; }).size() ==
                           (layout_.levels.empty() ? 2 : 1);
        return found.size() == 1 && alone ? found : Columns();
    }

    /// The passes beside the failures, or the reverse: counted, or ticked on the rows that the other leaves
    /// empty.
    std::optional<std::size_t> find_rest(std::size_t outcome) const {
        const std::size_t rows = std::ranges::max(contents_, {}, &Contents::filled).filled;
        const auto counted = [&](std::size_t c) { return heading(c).plural || contents_[c].most > 1; };
        const auto completes = [&](std::size_t c) {
            return contents_[c].filled + contents_[outcome].filled == rows;
        };
        const std::size_t ticked = columns_where(log_, [&](std::size_t c) {
                                       return contents_[c].filled > 0 && is_ticked(c) &&
                                              role(c) != Role::invalid && role(c) != Role::valid;
                                   }).size();
        const Meaning side = ticked_side(heading(outcome));
        const Columns found = where([&](std::size_t c) {
            const bool opposite = is_verdict(side) && is_verdict(ticked_side(heading(c))) &&
                                  ticked_side(heading(c)) != side && !heading(c).share;
            if (is_ticked(outcome) && is_ticked(c) && contents_[outcome].filled < rows)
                return c != outcome && role(c) != Role::invalid &&
                       (ticked == 2 ? opposite || completes(c) : completes(c));
            return opposite && contents_[c].numbers > 0 && contents_[outcome].numbers > 0 &&
                   !heading(outcome).share && (counted(c) || counted(outcome));
        });
        return found.size() == 1 ? std::optional(found[0]) : std::nullopt;
    }

    Columns find_levels() const {
        const auto measured = [&](const std::function<bool(std::size_t)>& test) {
            Columns found = where([&](std::size_t c) {
                return contents_[c].numbers > 0 && test(c) &&
                       (role(c) != Role::unknown || layout_.outcomes.size() < 3 || c < layout_.outcomes[0]);
            });  // a chart has sums on its right
            const auto prefer = [&](const auto& better) {
                if (std::ranges::any_of(found, better)) std::erase_if(found, std::not_fn(better));
            };
            prefer([&](std::size_t c) { return !heading(c).nominal; });
            prefer([&](std::size_t c) { return contents_[c].varies(); });
            prefer([&](std::size_t c) {
                return role(c) != Role::unknown || !contents_[c].numbers_rows() || contents_[c].least != 1 ||
                       contents_[c].filled < 8;
            });
            return found;
        };
        const auto of_kind = [&](Role named, Kind kind) {
            return measured([&](std::size_t c) {
                const bool open = role(c) == Role::unknown || role(c) == Role::other_level;
                return role(c) == named || (open && heading(c).unit.empty() && contents_[c].kind == kind);
            });
        };
        Columns energies = of_kind(Role::energy, Kind::energy);
        Columns speeds = of_kind(Role::speed, Kind::speed);
        Columns masses =
            measured([&](std::size_t c) { return role(c) == Role::mass || role(c) == Role::other_mass; });
        Columns others =
            measured([&](std::size_t c) { return role(c) == Role::height || role(c) == Role::other_level; });
        const Kind wanted = unit_of(log_.options.to.value_or("J")).kind;
        if (wanted == Kind::speed && !speeds.empty()) return speeds;
        if (wanted == Kind::mass && !masses.empty()) return masses;
        if (wanted != Kind::energy && wanted != Kind::speed && !others.empty()) return others;
        const bool has_mass =
            log_.options.mass
                ? !is_none(log_.options.mass)
                : std::ranges::any_of(masses, [&](std::size_t c) { return role(c) == Role::mass; });
        if (!energies.empty() &&
            (!heading(energies[0]).nominal || !has_mass || speeds.empty() || heading(speeds[0]).nominal))
            return energies;
        if (!speeds.empty()) return speeds;
        const auto vary = [&](const Columns& columns) {
            return !columns.empty() && contents_[columns[0]].varies();
        };
        if (!others.empty())
            return !vary(others) && vary(masses) ? masses : others;  // a dart from one height
        Columns found = where([&](std::size_t c) { return heading(c).names_level(); });
        if (found.empty()) found = measured([&](std::size_t c) { return role(c) == Role::unknown; });
        if (vary(masses) && !vary(found)) return masses;
        return found;
    }

    std::size_t find_level(const Columns& rivals) const {
        const Columns found = find_levels();
        if (found.empty()) choose_among("no level was recognised", filled(), "level");
        if (found.size() == 1) return found[0];
        Columns outcomes = rivals;
        outcomes.insert(std::ranges::lower_bound(outcomes, layout_.outcomes[0]), layout_.outcomes[0]);
        choose_among("several columns could be the level", found, "level",
                     outcomes.size() != found.size()
                         ? ""
                         : fmt::format(", or read them all as one table with {} {}",
                                       log_.advice("level", log_.choice(found)),
                                       log_.advice("outcome", log_.choice(outcomes))));
    }

    Log& log_;
    Layout& layout_;
    std::vector<Contents> contents_;
    std::size_t rows_;
};

}  // namespace

Meaning ticked_side(const Heading& heading) {
    if (heading.role == Role::failed || heading.role == Role::passed)
        return heading.role == Role::failed ? Meaning::failure : Meaning::pass;
    static const WordList failures("x f completes");
    static const WordList passes("o p partials");
    const std::string key = key_of(heading.parts.empty() ? "" : heading.parts.back());
    return failures.has(key) ? Meaning::failure : passes.has(key) ? Meaning::pass : meaning_of(key);
}

Columns columns_where(const Log& log, const std::function<bool(std::size_t)>& test) {
    Columns columns;
    for (std::size_t column = 0; column < log.headings.size(); ++column) {
        if (test(column)) columns.push_back(column);
    }
    return columns;
}

std::vector<Contents> contents_of(const Log& log, const Rows& rows) {
    constexpr std::size_t sample = 2'000;
    static const WordList letters("x o p f c np \u00D7 \u25CB");
    std::vector<Contents> columns(log.headings.size());
    for (std::size_t index = 0; index < rows.size();
         index += index < sample ? 1 : 1 + rows.size() / (sample / 4)) {
        for (const Cell& cell : log.grid.cells(*rows[index])) {
            const std::string_view text = log.grid.text(cell);
            const std::string key = outcome_key(text);
            const Meaning meaning = meaning_of(key);
            if (meaning == Meaning::no_test || is_gap(text)) continue;
            Contents& contents = columns[cell.column];
            const auto count = [](std::size_t& counter, bool holds) { counter += holds ? 1 : 0; };
            ++contents.filled;
            count(contents.flags, is_flag(meaning));
            count(contents.verdicts, is_verdict(meaning));
            count(contents.failures, meaning == Meaning::failure);
            count(contents.letters, letters.has(key));
            count(contents.ticks, is_tick(text));
            count(contents.fractions, written_fraction(text).has_value());
            const auto number = written_number(text);
            if (!number) continue;
            const double value = number->either();
            if (contents.numbers++ == 0) contents.least = contents.most = contents.last = value;
            count(contents.wholes, value == std::floor(value) && number->unit.empty());
            count(contents.percents, number->unit == "%");
            count(contents.steps, value == contents.last + 1);
            contents.last = value;
            contents.least = std::min(contents.least, value);
            contents.most = std::max(contents.most, value);
            contents.kind = unit_of(number->unit.empty() ? std::string_view(log.headings[cell.column].unit)
                                                         : number->unit)
                                .kind;
        }
    }
    return columns;
}

Columns guess_columns(Log& log, Layout& layout) {
    for (const std::string& text : log.options.where) layout.where.push_back(read_filter(log, text));
    // All the rows, where the filters would leave none or have yet to be filled down.
    Rows rows = log.options.fill ? Rows() : chosen_rows(log.grid, layout.rows, layout.where);
    if (rows.empty()) rows = chosen_rows(log.grid, layout.rows);
    // Titles, totals and repeated headers would blur what the columns hold.
    const auto is_blurred = [&](const Row* row) {
        const auto values = std::ranges::count_if(log.grid.cells(*row), [&](const Cell& cell) {
            return is_value(log.grid.text(cell)) || is_tick(log.grid.text(cell));
        });
        if (row->cells < 2) return log.options.cells != "levels" || values == 0;
        return values == 0 ||
               (has_number(log.grid, *row) ? !may_be_data(log.grid, *row)
                                           : is_comment(log.grid.first_text(*row))) ||
               is_total(log.grid.first_text(*row));
    };
    Rows sample;
    for (std::size_t index = 0; index < rows.size(); index += 1 + index / 1'000) {
        if (!is_blurred(rows[index])) sample.push_back(rows[index]);
    }
    if (sample.empty()) refuse("has no shots: no row holds a level and an outcome in separate cells");
    return ColumnChooser(log, layout, sample).choose();
}

}  // namespace guardsim::logs
