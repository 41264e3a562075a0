// Decides what the outcome cells hold, and which of their values are failures.
#include "scenarios/logs/guess.hpp"

namespace guardsim::logs {
namespace {

using enum Meaning;

Meaning opposite(Meaning meaning) {
    return meaning == yes       ? no
           : meaning == no      ? yes
           : meaning == pass    ? failure
           : meaning == failure ? pass
                                : meaning;
}

/// Of "X = no failure O" or "Result pass", the longest run of words at one end that means something.
Meaning meaning_at_end(std::vector<std::string_view> words, bool front) {
    for (; !words.empty(); words.erase(front ? words.end() - 1 : words.begin())) {
        const std::string_view run(words[0].data(), words.back().data() + words.back().size());
        if (const Meaning meaning = meaning_of(key_of(run)); meaning != unknown && !written_number(run))
            return meaning;
    }
    return unknown;
}

/// Sorts the distinct values of outcome columns into failures, passes and void shots.
class Words {
public:
    Words(const Log& log, const Layout& layout, const Columns& columns, const Rows& rows)
        : log_(log), layout_(layout), heading_(log.headings[columns[0]]) {
        constexpr std::size_t most_values = 100;  // the reader refuses those beyond
        for (const Row* row : rows) {
            for (const std::size_t column : columns) {
                const std::string_view text = log.grid.text(*row, column);
                const auto known = std::ranges::find(values_, text, &Value::text);
                if (known != values_.end()) ++known->count;
                if (known == values_.end() && !text.empty() && values_.size() < most_values)
                    values_.push_back({text, outcome_key(text), row, column});
            }
        }
        for (Value& value : values_) {
            const bool gap =
                columns.size() > 1 && is_gap(value.text) && find("+") == nullptr;  // no shot there
            value.meaning = gap || says_void(value.text) ? no_test : usual_meaning(value.key);
        }
    }

    /// Fills the layout's lists of values. Gives whether nothing in the log says which is the failure.
    bool settle(const LogOptions& options, Layout& into, Texts& warnings) {
        if (heading_.role == Role::failed || heading_.role == Role::passed)
            yes_fails_ = heading_.role == Role::failed;
        if (!yes_fails_ || std::ranges::count(values_, unknown, &Value::meaning) > 0) {
            for (const auto& [number, line] : text_around(log_, layout_)) follow_legend(line, false);
        }
        for (const std::string& part : heading_.parts) follow_legend(part, true);
        follow_options(options);
        const bool presumed = !yes_fails_ && std::ranges::any_of(values_, is_flag, &Value::meaning);
        const bool verdicts = std::ranges::any_of(values_, is_verdict, &Value::meaning);
        for (Value& value : values_) {
            if (is_flag(value.meaning))
                value.meaning = presumed && verdicts                                  ? unknown
                                : (value.meaning == yes) == yes_fails_.value_or(true) ? failure
                                                                                      : pass;
        }
        if (options.failure) infer_rest(options, warnings);
        for (const Value& value : values_) {
            if (value.meaning == unknown) refuse_unknown(options, value);
            if (has(value.text, '*') && !value.stated && value.meaning != no_test)
                warnings.push_back(fmt::format(
                    "The star of {} in row {} may mark a void shot. If so, give {}.", in_quotes(value.text),
                    value.row->number, adding("void", options.no_test, value)));
            (value.meaning == failure ? into.failure
             : value.meaning == pass  ? into.pass
                                      : into.no_test)
                .emplace_back(value.text);
        }
        return presumed;
    }

    /// Among counts, the only words are those for void rows.
    Texts voids(const LogOptions& options) const {
        Texts found;
        for (const Value& value : values_) {
            if (value.meaning == no_test || names(options.no_test, value)) found.emplace_back(value.text);
        }
        return found;
    }

private:
    struct Value {
        std::string_view text;
        std::string key;
        const Row* row = nullptr;
        std::size_t column = 0;
        std::size_t count = 1;
        Meaning meaning = unknown;
        bool stated = false;  // by a legend or an option
    };

    const Value* find(std::string_view key) const {
        const auto found = std::ranges::find(values_, key, &Value::key);
        return found == values_.end() ? nullptr : &*found;
    }

    /// "P" is a pass beside "F", a partial penetration beside "C", and a perforation beside "NP".
    Meaning usual_meaning(const std::string& key) const {
        const auto beside = [&](std::string_view other) { return find(other) != nullptr; };
        if (key == "p") return beside("np") ? failure : beside("f") || beside("c") ? pass : unknown;
        if ((key == "f" || key == "c") && beside("p") && !beside("np")) return failure;
        if ((key == "t" && beside("f")) ||
            ((key == "x" || key == "\u00D7") && (beside("o") || beside("0") || beside("\u25CB"))))
            return yes;
        // A check mark beside a cross answers "perforated?", and otherwise approves.
        const int sign = key == "x" ? -1 : sign_of_mark(key);
        if (sign != 0 && std::ranges::any_of(values_, [&](auto& other) {
                return (other.key == "x" ? -1 : sign_of_mark(other.key)) == -sign;
            }))
            return (sign > 0) == (heading_.role == Role::failed) ? failure : pass;
        if ((key == "f" && beside("t")) || key == "o" || key == "\u25CB") return no;
        for (const std::string negation : {"no", "not"}) {  // a crack is the failure beside "no crack"
            const std::string plain = key.starts_with(negation) ? key.substr(negation.size()) : key;
            if (beside(plain) && beside(negation + plain) && read_heading(plain).role == Role::failed)
                return plain == key ? failure : pass;
        }
        return meaning_of(key);
    }

    /// "0 = through crack", "pass=1", "X: failure". In a header, "(0 yes, 1 no)" will do.
    void follow_legend(std::string_view text, bool in_header) {
        for (const std::string_view piece : split(text, ",;/()[]|")) {
            std::string entry(trimmed(piece));
            if (in_header && entry.find_first_of("=:") == std::string::npos && entry.find(' ') == 1)
                entry[1] = '=';
            const auto sides = split(entry, "=:");
            for (std::size_t i = 1; i < sides.size(); ++i) {
                const auto left = split(sides[i - 1], " \t\n#");
                const auto right = split(sides[i], " \t\n");
                if (left.empty() || right.empty()) continue;
                // "Failures: 1" is a count, so a colon makes a legend only after the symbol.
                if (!define(left.back(), meaning_at_end(right, true)) && sides[i].data()[-1] == '=')
                    define(right[0], meaning_at_end(left, false));
            }
        }
    }

    bool define(std::string_view symbol, Meaning meant) {
        const std::string key = outcome_key(symbol);
        const Meaning usual = usual_meaning(key);
        if (meant == unknown || (is_verdict(usual) && key.size() > 1) ||
            (find(key) == nullptr && !is_flag(usual)))
            return false;
        if (is_flag(usual) && is_verdict(meant)) yes_fails_ = (usual == yes) == (meant == failure);
        for (Value& value : values_) {
            const bool alike = is_flag(value.meaning) == is_flag(usual);
            if (usual == opposite(meant) && meant != no_test && !value.stated && alike && !flipped_)
                value.meaning = opposite(value.meaning);
            if (value.key == key) value.meaning = meant, value.stated = true;
        }
        flipped_ |= usual == opposite(meant);
        return true;
    }

    static bool names(const LogOptions::Text& list, const Value& value) {
        if (!list) return false;
        const auto same = [&](std::string_view item) {
            return outcome_key(trimmed(item)) == value.key && has(item, '*') <= has(value.text, '*');
        };
        return same(*list) || std::ranges::any_of(split(*list, ","), same) ||
               (has(value.text, ',') &&
                ("," + *list + ",").find(fmt::format(",{},", value.text)) != std::string::npos);
    }

    void follow_options(const LogOptions& options) {
        for (const auto& [list, meant] : {std::pair(&options.pass, pass), {&options.failure, failure}}) {
            if (!*list) continue;
            const auto named = [&, list = list](const Value& value) { return names(*list, value); };
            const Meaning word = usual_meaning(outcome_key(trimmed(**list)));
            if (is_flag(word)) yes_fails_ = (word == yes) == (meant == failure);
            // A series may have no failure, but a value of another sort than the column's is a slip.
            const bool alike =
                word != unknown && std::ranges::all_of(values_, [&](const Value& value) {
                    return value.meaning == no_test ||
                           (is_flag(word) ? is_flag(value.meaning) : is_verdict(value.meaning));
                });
            if (std::ranges::none_of(values_, named) && !alike && meant == failure && !options.pass) {
                Texts shown;
                for (const Value& value : values_) shown.push_back(in_quotes(value.text));
                refuse("{} {}: the outcomes have no such value, only {}", option_name(options, "failure"),
                       in_quotes(**list), listed(shown));
            }
            const auto with = [&](Meaning meaning) {
                return std::ranges::any_of(
                    values_, [&](const Value& value) { return named(value) && value.meaning == meaning; });
            };
            if (with(yes) != with(no)) yes_fails_ = with(yes) == (meant == failure);
            // Where a success is the failure, "failure" is the pass, and other words for success are in
            // doubt.
            const bool reversed = (with(opposite(meant)) || word == opposite(meant)) && !with(meant);
            for (Value& value : values_) {
                if (reversed && !value.stated && is_verdict(value.meaning))
                    value.meaning = value.meaning == meant ? opposite(meant) : unknown;
            }
        }
        for (Value& value : values_) {
            const Meaning given = names(options.no_test, value)   ? no_test
                                  : names(options.failure, value) ? failure
                                  : names(options.pass, value)    ? pass
                                                                  : unknown;
            if (given != unknown) value.meaning = given, value.stated = true;
        }
    }

    /// With the failure named, the one other value is the pass. Rare strangers beside the two are left out.
    void infer_rest(const LogOptions& options, Texts& warnings) {
        static const WordList missing("na nan null unknown tbd");
        const auto total = [&](Meaning meaning) {
            std::size_t sum = 0;
            for (const Value& value : values_) sum += value.meaning == meaning ? value.count : 0;
            return sum;
        };
        const auto may_be_slip = [&](const Value& value) {
            Texts known;
            for (const Value& other : values_) {
                if (is_verdict(other.meaning)) known.push_back(other.key);
            }
            return value.text.find_first_of("?#(") != std::string::npos ||
                   (value.key.size() > 2 && !nearest_word(value.key, known).empty());
        };
        for (const Value& value : values_) {
            if (value.meaning == unknown && may_be_slip(value)) refuse_unknown(options, value);
        }
        if (values_.empty()) return;
        const Value& commonest = std::ranges::max(
            values_, {}, [](const Value& value) { return value.meaning == unknown ? value.count : 0; });
        std::size_t spellings = 0;
        for (const Value& value : values_) spellings += value.key == commonest.key ? value.count : 0;
        if (total(pass) == 0 && 3 * spellings >= 2 * total(unknown) && !missing.has(commonest.key)) {
            for (Value& value : values_)
                value.meaning = value.key == commonest.key && value.meaning == unknown ? pass : value.meaning;
        }
        if (total(pass) == 0 || 3 * total(unknown) > total(pass) + total(failure)) return;
        for (Value& value : values_) {
            if (value.meaning != unknown || written_number(value.text) || key_of(value.text).empty() ||
                may_be_slip(value))
                continue;
            value.meaning = no_test;
            warnings.push_back(fmt::format(
                "{} (row {}) is not a known outcome, so its shots are left out. Say what it means with {}.",
                in_quotes(value.text), value.row->number, meanings(options, value)));
        }
    }

    [[noreturn]] void refuse_unknown(const LogOptions& options, const Value& value) const {
        if (value.text.ends_with("(a date)"))
            log_.refuse(*value.row, value.column,
                        "is not an outcome; a spreadsheet turns 3/5 into a date, so write 3 of 5");
        Texts partners;  // of a count
        for (const Cell& cell : log_.grid.cells(*value.row) | std::views::take(10)) {
            if (!whole_number(log_.grid.text(cell)) || cell.column == value.column ||
                has(layout_.levels, cell.column) || log_.headings[cell.column].role != Role::unknown ||
                layout_.outcomes.size() > 1)
                continue;
            for (const char* option : {"shots", "rest"})
                partners.push_back(log_.advice(option, log_.choice({cell.column})));
        }
        const std::string counts =
            partners.empty() ? "a column for " + option_name(options, "shots")
                             : "a column of all the shots, or of the others: " + listed(partners, " or ");
        log_.refuse(*value.row, value.column,
                    fmt::format("is not a known outcome; {}correct it, or say what it means with {}",
                                whole_number(value.text) ? "counts need " + counts + "; otherwise " : "",
                                meanings(options, value)));
    }

    std::string adding(std::string_view option, const LogOptions::Text& list, const Value& value) const {
        return log_.advice(option, (list ? *list + "," : "") + std::string(value.text));
    }
    std::string meanings(const LogOptions& options, const Value& value) const {
        return fmt::format("{} or {} or {}", adding("failure", options.failure, value),
                           adding("pass", options.pass, value), adding("void", options.no_test, value));
    }

    const Log& log_;
    const Layout& layout_;
    const Heading& heading_;
    std::vector<Value> values_;
    std::optional<bool> yes_fails_;
    bool flipped_ = false;
};

/// A column headed as the shots, unless it only numbers the rows.
void guess_shots(Log& log, Layout& layout, const std::vector<Contents>& contents) {
    const std::size_t outcome = layout.outcomes[0];
    const bool counted = contents[outcome].most > 1 || layout.rest;
    const auto free = [&](std::size_t c) {
        return contents[c].numbers > 0 && !has(layout.levels, c) && c != outcome && c != layout.rest &&
               c != layout.by;
    };
    Columns found =
        columns_where(log, [&](std::size_t c) { return log.headings[c].role == Role::shots && free(c); });
    std::erase_if(found, [&, several = found.size() > 1](std::size_t c) {
        const Contents& held = contents[c];
        const bool shuffled = held.filled >= 8 && held.least == 1 &&
                              held.most >= static_cast<double>(held.filled) &&
                              held.most < 1.25 * static_cast<double>(held.filled);
        const bool few = held.filled < 6 && log.headings[outcome].plural;  // too few to tell from counts
        if ((!held.numbers_rows() && !shuffled) || (!several && (counted || few))) return false;
        log.note("The {} is taken to number the rows, not to count shots.", log.name(c));
        return true;
    });
    const Heading& heading = log.headings[outcome];
    const bool surely_counted = counted && (heading.plural || contents[outcome].flags + 1 <
                                                                  contents[outcome].numbers);  // and no slip
    if (found.empty() && !layout.rest && (surely_counted || heading.share) &&
        is_verdict(ticked_side(heading))) {
        found = columns_where(
            log, [&](std::size_t c) { return free(c) && could_count(log.headings[c], contents[c]); });
        if (found.size() == 1)
            log.warn(
                "The {} is taken to count the shots, as no other column can. If it does not, name one with "
                "{}.",
                log.name(found[0]), option_name(log.options, "shots"));
    }
    if (found.size() > 1)
        refuse("the number of shots could be {} or {}; choose with {} or {}", log.name(found[0]),
               log.name(found[1]), log.advice("shots", log.choice({found[0]})),
               log.advice("shots", log.choice({found[1]})));
    if (!found.empty() && (contents[found[0]].least != 1 || contents[found[0]].most != 1 || counted ||
                           log.headings[outcome].share))
        layout.shots = found[0];
}

Cells guess_cells(const Log& log, const Layout& layout, const Contents& held, const Rows& rows) {
    const std::size_t column = layout.outcomes[0];
    const Heading& heading = log.headings[column];
    if (held.mostly(held.fractions)) {
        const auto sides = split(heading.text, "/");
        const Heading second = read_heading(sides.size() == 2 ? sides[1] : "");
        if (!is_verdict(ticked_side(second))) return Cells::k_of_n;
        const Heading first = read_heading(sides[0]);
        return first.names_outcome() || is_verdict(ticked_side(first)) ? Cells::k_then_m : Cells::n_then_k;
    }
    if (layout.outcomes.size() > 1) return Cells::outcomes;
    if (layout.rest || (layout.fill_zero && held.ticks > 0)) return Cells::counts;
    const auto is_empty = [&](const Row* row) { return log.grid.text(*row, column).empty(); };
    if (held.ticks == held.filled && held.numbers == 0 && std::ranges::any_of(rows, is_empty))
        refuse("{} has ticks and empty cells; if an empty cell is a shot with the other outcome, give {}",
               log.name(column), log.advice("fill", layout.fill_down ? "down,zero" : "zero"));
    if (held.numbers > 0 && (heading.share || held.percents > 0)) {
        if (!layout.shots)
            refuse(
                "{} holds shares, which need the number of shots at each level; add it, and name its column "
                "with {}",
                log.name(column), option_name(log.options, "shots"));
        return held.percents > 0 || held.most > 1 || has(heading.text + heading.unit, '%') ? Cells::percents
                                                                                           : Cells::shares;
    }
    if (layout.shots && held.numbers == 0 && !log.options.shots &&
        !log.headings[*layout.shots].plural) {  // in a fatigue test N is the cycles
        log.refuse(
            *rows[0], *layout.shots,
            fmt::format("may or may not count the shots with this outcome; give {} or {}",
                        log.advice("shots", log.choice({*layout.shots})), log.advice("shots", "none")));
    }
    return layout.shots && held.numbers > 0 ? Cells::counts : Cells::outcomes;
}

/// Counts are sums of ones, so the failure option says of them what it says of single shots.
bool counts_failures(const Log& log, const Layout& layout, const Contents& held) {
    const Heading& whole = log.headings[layout.outcomes[0]];
    const auto sides = split(whole.text, "/");
    const Heading heading = layout.cells >= Cells::k_of_n && sides.size() == 2
                                ? read_heading(sides[layout.cells == Cells::n_then_k ? 1 : 0])
                                : whole;
    if (log.options.failure) {
        const std::string_view given = trimmed(*log.options.failure);
        if (const Meaning meaning = meaning_of(outcome_key(given)); is_flag(meaning) || is_tick(given))
            return meaning != no;
    } else if (is_verdict(ticked_side(heading))) {
        // "no_failures" may be their number, or their absence.
        if (!heading.no_may_be_number || held.numbers == 0) return ticked_side(heading) == failure;
    } else if (heading.plural || held.most > 1 ||
               (log.options.outcome && held.ticks == held.filled && layout.rest)) {
        return true;
    }
    refuse("give {} if {} counts or ticks the failures, or {} if the passes", log.advice("failure", "1"),
           log.name(layout.outcomes[0]), log.advice("failure", "0"));
}

std::string quoted(const Texts& values) {
    Texts shown;
    for (const std::string& value : values) shown.push_back(in_quotes(value));
    return shown.empty() ? "none" : listed(shown);
}

}  // namespace

bool could_count(const Heading& heading, const Contents& held) {
    return (heading.role == Role::unknown || heading.role == Role::label || heading.role == Role::mass) &&
           heading.unit.empty() && !heading.factor && held.filled > 0 && held.wholes == held.filled &&
           held.least >= 1 && held.most > 1 && held.most <= 1000 && !held.numbers_rows();
}

void guess_outcomes(Log& log, Layout& layout, const Rows& rows) {
    const LogOptions& options = log.options;
    const std::vector<Contents> contents = contents_of(log, rows);
    const Contents& held = contents[layout.outcomes[0]];
    if (!options.shots && layout.outcomes.size() == 1 && held.fractions == 0)
        guess_shots(log, layout, contents);
    if (!options.cells && layout.cells != Cells::levels) layout.cells = guess_cells(log, layout, held, rows);
    const std::string where =
        layout.outcomes.size() == 1 ? log.name(layout.outcomes[0]) : "columns " + log.choice(layout.outcomes);
    Columns columns = layout.outcomes;
    if (layout.cells != Cells::counts) layout.rest.reset();
    if (layout.rest) columns.push_back(*layout.rest);
    Words words(log, layout, columns, rows);
    if (layout.cells == Cells::outcomes) {
        const bool presumed = words.settle(options, layout, log.warnings);
        log.note("The outcome is {}{}. Failure: {}. Pass: {}.{}", where,
                 layout.outcomes.size() > 1 ? ", a shot in each cell" : "", quoted(layout.failure),
                 quoted(layout.pass),
                 presumed ? fmt::format(" The log does not say which is which; {} changes it.",
                                        option_name(options, "failure"))
                          : "");
        if (layout.shots) log.note("Each row stands for as many shots as {} says.", log.name(*layout.shots));
        return;
    }
    layout.no_test = words.voids(options);
    if (layout.cells == Cells::levels)
        return log.note("The failures are those in {}, and the passes those in {}.", log.name(columns[0]),
                        log.name(columns[1]));
    if (layout.rest) std::erase_if(layout.no_test, is_dash);
    layout.counts_failures = counts_failures(log, layout, held);
    const auto other = layout.shots ? layout.shots : layout.rest;
    log.note(
        "The {} are in {}, as {}{}.", layout.counts_failures ? "failures" : "passes", where,
        held.ticks == held.filled && held.numbers == 0 ? "ticks"
                                                       : cells_names[static_cast<std::size_t>(layout.cells)],
        other ? fmt::format(", and the {} in {}", layout.shots ? "shots" : "rest", log.name(*other)) : "");
}

Columns columns_alike(const Log& log, const Layout& layout, const Rows& rows) {
    return columns_where(log, [&](std::size_t c) {
        bool any = false;
        for (const Row* row : rows) {
            const std::string_view text = log.grid.text(*row, c);
            const bool known = has(layout.failure, text) || has(layout.pass, text);
            if (!known && !text.empty() && !is_gap(text) && !says_void(text)) return has(layout.outcomes, c);
            any |= known;
        }
        return any || has(layout.outcomes, c);
    });
}

void check_rivals(Log& log, const Layout& layout, const Reading& reading, const Columns& rivals) {
    if (rivals.empty()) return;
    std::vector<ShotGroup> totals;
    Rows rows;
    for (const Shots& shots : reading.shots) {
        if (rows.empty() || rows.back() != shots.row) rows.push_back(shots.row), totals.emplace_back();
        totals.back() = {0, totals.back().shots + shots.group.shots,
                         totals.back().failures + shots.group.failures};
    }
    const std::vector<Contents> contents = contents_of(log, rows);
    for (const std::size_t rival : rivals) {
        const auto choices = [&] {
            const Columns all = columns_alike(log, layout, rows);
            return fmt::format("choose with {} or {}{}", log.advice("outcome", log.choice(layout.outcomes)),
                               log.advice("outcome", log.choice({rival})),
                               !has(all, rival) ? ""
                                                : ", or take each cell as a shot with " +
                                                      log.advice("outcome", log.choice(all)));
        };
        const bool counted =
            contents[rival].numbers > 0 && (layout.cells != Cells::outcomes || layout.outcomes.size() > 1);
        Layout second;
        bool presumed = false;
        try {
            if (Texts unheeded; !counted)
                presumed = Words(log, layout, {rival}, rows).settle({}, second, unheeded);
        } catch (const InputError&) {
            refuse("{} could be the outcome too; {}", log.name(rival), choices());
        }
        // A bare 0/1 column follows whichever polarity the first shot shows.
        if (presumed && has(second.failure, log.grid.text(*rows[0], rival)) != (totals[0].failures > 0))
            std::swap(second.failure, second.pass);
        for (std::size_t i = 0; i < rows.size(); ++i) {
            const std::string_view text = log.grid.text(*rows[i], rival);
            const double expected =
                log.headings[rival].role == Role::passed ? totals[i].passes() : totals[i].failures;
            const bool agrees =
                counted ? written_number(text).value_or(WrittenNumber{0.0, 0.0, ""}).either() == expected
                : has(second.failure, text) ? totals[i].passes() == 0
                                            : has(second.pass, text) && totals[i].failures == 0;
            if (!agrees)
                log.refuse(*rows[i], rival,
                           fmt::format("disagrees with {}; {}", log.name(layout.outcomes[0]), choices()));
        }
        log.note("The {} agrees with it on every row.", log.name(rival));
    }
}

}  // namespace guardsim::logs
