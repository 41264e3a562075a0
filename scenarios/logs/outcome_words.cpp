// Sorts the distinct values of outcome columns into failures, passes and void shots.
#include <map>

#include "scenarios/logs/guess.hpp"

namespace guardsim::logs {
namespace {

using enum Meaning;

struct Value {
    std::string_view text;
    std::string key;
    const Row* row = nullptr;  // the first that has it
    std::size_t column = 0;
    std::size_t count = 1;
    Meaning meaning = unknown;
    bool stated = false;  // by a legend or an option
};
using ValueTest = std::function<bool(const Value&)>;

/// Whether the value is one of an option's, which have commas between them.
bool is_listed(const LogOptions::Text& list, const Value& value) {
    if (!list) return false;
    const auto same = [&](std::string_view item) {
        return outcome_key(trimmed(item)) == value.key && (!has(item, '*') || has(value.text, '*'));
    };
    const bool verbatim = ("," + *list + ",").find(fmt::format(",{},", value.text)) != std::string::npos;
    return verbatim || same(*list) || std::ranges::any_of(split(*list, ","), same);
}

/// Of "X = no failure O" or "Result pass", the longest run of words at one end that means something.
Meaning meaning_at_end(std::vector<std::string_view> words, bool front) {
    for (; !words.empty(); words.erase(front ? words.end() - 1 : words.begin())) {
        const std::string_view run(words[0].data(), words.back().data() + words.back().size());
        if (const Meaning meaning = meaning_of(key_of(run)); meaning != unknown && !is_number(run))
            return meaning;
    }
    return unknown;
}

class Words {
public:
    Words(const Log& log, const LogOptions& options, const Layout& layout, const Rows& rows)
        : log_(log), options_(options), layout_(layout), heading_(log.columns[layout.outcomes[0]]) {
        constexpr std::size_t most_values = 100;  // the reader refuses those beyond
        const Columns columns = layout.tallied();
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
            const bool no_shot = columns.size() > 1 && is_gap(value.text) && !occurs("+");
            value.meaning = no_shot || says_void(value.text) ? no_test : usual_meaning(value.key);
        }
    }

    Texts meaning(Meaning meant) const {
        Texts found;
        for (const Value& value : values_) {
            if (value.meaning == meant) found.emplace_back(value.text);
        }
        return found;
    }

    void follow_option(const LogOptions::Text& list, Meaning meant) {
        if (!list) return;
        const auto named = [&](const Value& value) { return is_listed(list, value); };
        const Meaning usual = usual_meaning(outcome_key(trimmed(*list)));
        // A series may have no failure, but a value of another sort than the column's is a slip.
        const auto is_alike = [&](const Value& value) {
            return value.meaning == no_test || (is_flag(usual) ? is_flag : is_verdict)(value.meaning);
        };
        const bool fits = any(named) || (usual != unknown && std::ranges::all_of(values_, is_alike));
        if (!fits && meant == failure && !options_.pass)
            log_.refuse("`--failure` {}: the outcomes have no such value, only {}", in_quotes(*list),
                        listed(values_, [](const Value& value) { return in_quotes(value.text); }));
        state(named, usual, meant);
    }

    /// The header comes first, then legends, then options. Gives whether none says which is the failure.
    bool settle(Texts& warnings) {
        if (heading_.is(Role::failed, Role::passed)) yes_fails_ = heading_.is(Role::failed);
        if (!yes_fails_ || shots(unknown) > 0) {
            for (const auto& [number, line] : text_around(log_, layout_)) follow_legend(line, false);
        }
        for (const std::string& part : heading_.parts) follow_legend(part, true);
        follow_option(options_.pass, pass);
        follow_option(options_.failure, failure);
        follow_option(options_.no_test, no_test);
        const bool presumed = !yes_fails_ && shots(yes) + shots(no) > 0;
        const bool mixed = presumed && shots(failure) + shots(pass) > 0;
        const Meaning of_yes = mixed ? unknown : yes_fails_.value_or(true) ? failure : pass;
        for (Value& value : values_) {
            if (is_flag(value.meaning)) value.meaning = value.meaning == yes ? of_yes : opposite(of_yes);
        }
        if (options_.failure) infer_rest(warnings);
        for (const Value& value : values_) {
            if (value.meaning == unknown) refuse_unknown(value);
            if (has(value.text, '*') && !value.stated && value.meaning != no_test)
                warnings.push_back(fmt::format(
                    "The star of {} in row {} may mark a void shot. If so, give {}.", in_quotes(value.text),
                    value.row->number, adding("void", options_.no_test, value)));
        }
        return presumed;
    }

private:
    bool any(const ValueTest& test) const { return std::ranges::any_of(values_, test); }
    bool occurs(std::string_view key) const { return std::ranges::count(values_, key, &Value::key) > 0; }
    std::size_t shots(Meaning meant) const {
        std::size_t sum = 0;
        for (const Value& value : values_) sum += value.meaning == meant ? value.count : 0;
        return sum;
    }

    /// Some signs take their meaning from the others in the column.
    Meaning usual_meaning(const std::string& key) const {
        struct Pair {
            std::string_view sign, beside;
            Meaning meaning;
        };
        // "P" is a perforation beside "NP", a pass beside "F", and a partial penetration beside "C".
        static const std::vector<Pair> pairs{{"p", "np", failure}, {"p", "f", pass},     {"p", "c", pass},
                                             {"f", "np", unknown}, {"c", "np", unknown}, {"f", "p", failure},
                                             {"c", "p", failure},  {"t", "f", yes},      {"f", "t", no}};
        for (const auto& [sign, beside, meant] : pairs) {
            if (key == sign && occurs(beside)) return meant;
        }
        if (key == "o" || key == "\u25CB") return no;
        if ((key == "x" || key == "\u00D7") && (occurs("o") || occurs("0") || occurs("\u25CB"))) return yes;
        // A check mark beside a cross answers "perforated?", and otherwise approves.
        const auto sign = [](std::string_view mark) { return mark == "x" ? -1 : sign_of_mark(mark); };
        if (any([&](const Value& other) { return sign(key) * sign(other.key) < 0; }))
            return (sign(key) > 0) == heading_.is(Role::failed) ? failure : pass;
        for (const std::string negation : {"no", "not"}) {  // a crack is the failure beside "no crack"
            const std::string plain = key.starts_with(negation) ? key.substr(negation.size()) : key;
            if (occurs(plain) && occurs(negation + plain) && read_heading(plain).is(Role::failed))
                return plain == key ? failure : pass;
        }
        return meaning_of(key);
    }

    /// A legend or an option says what the `named` values mean, whose word has the `usual` meaning.
    void state(const ValueTest& named, Meaning usual, Meaning meant) {
        const auto were = [&](Meaning before) {
            return any([&](const Value& value) { return named(value) && value.meaning == before; });
        };
        if (is_verdict(meant) && is_flag(usual)) yes_fails_ = (usual == yes) == (meant == failure);
        if (is_verdict(meant) && were(yes) != were(no)) yes_fails_ = were(yes) == (meant == failure);
        // Where a success is the failure, "failure" is the pass, and other words for success are in doubt.
        const bool reversed = (were(opposite(meant)) || usual == opposite(meant)) && !were(meant);
        for (Value& value : values_) {
            if (named(value)) {
                value.meaning = meant;
                value.stated = true;
            } else if (reversed && !value.stated &&
                       (value.meaning == meant || value.meaning == opposite(meant))) {
                value.meaning = value.meaning == meant ? opposite(meant) : unknown;
            }
        }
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
        const bool is_word =
            is_verdict(usual) && key.size() > 1 && !(sign_of_mark(key) != 0 && is_verdict(meant));
        if (meant == unknown || is_word || (!occurs(key) && !is_flag(usual))) return false;
        state([&](const Value& value) { return value.key == key; }, usual, meant);
        return true;
    }

    bool may_be_slip(const Value& value) const {
        const auto is_near = [&](const Value& known) {
            return is_verdict(known.meaning) && !nearest_word(value.key, {&known.key, 1}).empty();
        };
        return value.text.find_first_of("?#(") != std::string::npos || (value.key.size() > 2 && any(is_near));
    }

    /// With the failure named, the one other value is the pass. Rare strangers beside the two are left out.
    void infer_rest(Texts& warnings) {
        static const WordList missing("na nan null unknown tbd");
        std::map<std::string, std::size_t> strangers;  // with all their spellings
        for (const Value& value : values_) {
            if (value.meaning != unknown) continue;
            if (may_be_slip(value)) refuse_unknown(value);
            if (!missing.has(value.key)) strangers[value.key] += value.count;
        }
        for (const auto& [key, count] : strangers) {
            if (shots(pass) == 0 && 3 * count >= 2 * shots(unknown)) {
                for (Value& value : values_) {
                    if (value.meaning == unknown && value.key == key) value.meaning = pass;
                }
            }
        }
        if (shots(pass) == 0 || 3 * shots(unknown) > shots(pass) + shots(failure)) return;
        for (Value& value : values_) {
            const bool is_word = !is_number(value.text) && !key_of(value.text).empty();
            if (value.meaning != unknown || !is_word || may_be_slip(value)) continue;
            value.meaning = no_test;
            warnings.push_back(fmt::format(
                "{} (row {}) is not a known outcome, so its shots are left out. Say what it means with {}.",
                in_quotes(value.text), value.row->number, meanings(value)));
        }
    }

    [[noreturn]] void refuse_unknown(const Value& value) const {
        if (value.text.ends_with("(a date)"))
            log_.refuse(*value.row, value.column,
                        "is not an outcome; a spreadsheet turns 3/5 into a date, so write 3 of 5");
        const Columns partners = log_.columns_where([&](const Column& c) {
            return c.is(Role::unknown) && !layout_.uses(c.index) &&
                   whole_number(log_.grid.text(*value.row, c.index));
        });
        const std::string counts =
            partners.empty() || layout_.outcomes.size() > 1
                ? "a column for " + log_.option("shots")
                : fmt::format("a column of all the shots, or of the others: {} or {}",
                              log_.choices("shots", partners), log_.choices("rest", partners));
        log_.refuse(*value.row, value.column,
                    fmt::format("is not a known outcome; {}correct it, or say what it means with {}",
                                whole_number(value.text) ? "counts need " + counts + "; otherwise " : "",
                                meanings(value)));
    }

    std::string adding(std::string_view option, const LogOptions::Text& list, const Value& value) const {
        return log_.advice(option, (list ? *list + "," : "") + std::string(value.text));
    }
    std::string meanings(const Value& value) const {
        return fmt::format("{} or {} or {}", adding("failure", options_.failure, value),
                           adding("pass", options_.pass, value), adding("void", options_.no_test, value));
    }

    const Log& log_;
    const LogOptions& options_;
    const Layout& layout_;
    const Heading& heading_;
    std::vector<Value> values_;
    std::optional<bool> yes_fails_;
};

}  // namespace

bool sort_words(const Log& log, const LogOptions& options, Layout& layout, const Rows& rows,
                Texts& warnings) {
    Words words(log, options, layout, rows);
    const bool presumed = words.settle(warnings);
    layout.failure = words.meaning(failure);
    layout.pass = words.meaning(pass);
    layout.no_test = words.meaning(no_test);
    return presumed;
}

Texts void_words(const Log& log, const Layout& layout, const Rows& rows) {
    Words words(log, log.options, layout, rows);
    words.follow_option(log.options.no_test, no_test);
    return words.meaning(no_test);
}

}  // namespace guardsim::logs
