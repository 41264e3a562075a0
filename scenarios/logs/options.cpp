// Between a layout and the words of options and messages.
#include <fmt/ranges.h>

#include "scenarios/logs/layout.hpp"

namespace guardsim {

std::span<const LogOption> log_options() {
    using O = LogOptions;
    static const std::vector<LogOption> all{
        {"sheet", &O::sheet, "SHEET", "The worksheet, by name or number"},
        {"orientation", &O::orientation, "WAY", "rows, or columns if each shot has a column"},
        {"header", &O::header, "ROWS", "The header's rows, such as 3 or 1..2, or none"},
        {"rows", &O::rows, "ROWS", "The rows of shots, such as 3..17,20..25"},
        {"fill", &O::fill, "HOW", "down: an empty level is the one above; zero: an empty count is 0"},
        {"level", &O::level, "COLUMN", "The column of levels, by header or number"},
        {"unit", &O::unit, "UNIT", "The levels' unit, where the file gives none"},
        {"decimal", &O::decimal, "MARK", "point or comma, where the file does not settle it"},
        {"mass", &O::mass, "M", "The projectile's mass, its column, or none"},
        {"mass-unit", &O::mass_unit, "UNIT", "The unit of the column of masses"},
        {"to", &O::to, "UNIT", "The unit of the results, such as J, ft/s or cm", false},
        {"outcome", &O::outcome, "COLUMNS", "The column of outcomes, or several side by side"},
        {"cells", &O::cells, "FORM", "outcomes, levels, counts, percents, shares, k/n, n/k or k/m"},
        {"shots", &O::shots, "COLUMN", "The column that counts each row's shots, or none"},
        {"rest", &O::rest, "COLUMN", "The column that counts or ticks the other outcome, or none"},
        {"failure", &O::failure, "VALUES", "The outcomes that mean a failure; 0 if passes are counted"},
        {"pass", &O::pass, "VALUES", "The outcomes that mean a pass"},
        {"void", &O::no_test, "VALUES", "The outcomes that mean a shot does not count"},
        {"by", &O::by, "COLUMN", "Fit and compare the series in this column, or under each title", false}};
    return all;
}

namespace logs {

std::string Log::option(std::string_view called) const {
    if (options.key_prefix.empty()) return "--" + std::string(called);
    std::string key(called);
    std::ranges::replace(key, '-', '_');
    return options.key_prefix + key;
}

std::string Log::advice(std::string_view called, std::string_view value) const {
    if (!options.key_prefix.empty()) return fmt::format("{} = {:?}", option(called), value);
    const auto is_plain = [](unsigned char c) {
        return std::isalnum(c) != 0 || has(std::string_view("_.,/=+%"), c);
    };
    if (!value.empty() && std::ranges::all_of(value, is_plain)) return fmt::format("--{} {}", called, value);
    std::string quoted;
    for (const char c : value) quoted += c == '\'' ? "'\\''" : std::string(1, c);
    return fmt::format("--{}{}'{}'", called, value.starts_with('-') ? '=' : ' ', quoted);
}

std::string Log::advice(std::string_view called, const Columns& all) const {
    const std::string text = choice(all);
    const bool would_be_kilograms = called == "mass" && whole_number(text);
    return advice(called, would_be_kilograms ? "column " + text : text);
}

std::string Log::with_advice(fmt::string_view text) const {
    std::string message;
    for (const std::string_view piece : split({text.data(), text.size()}, "`")) {
        const std::size_t space = piece.find(' ');
        message += !piece.starts_with("--") ? std::string(piece)
                   : space == std::string_view::npos
                       ? option(piece.substr(2))
                       : advice(piece.substr(2, space - 2), piece.substr(space + 1));
    }
    return message;
}

std::string Log::choices(std::string_view called, const Columns& each) const {
    return listed(
        each, [&](std::size_t column) { return advice(called, column); }, " or ");
}

bool is_called(std::string_view header, std::string_view choice) {
    const std::string key = key_of(choice);
    if (key.empty()) return !header.empty() && header == choice;
    return key == key_of(header) || key == key_of(header.substr(0, header.find_first_of("[(")));
}

std::optional<std::size_t> find_choice(const Log& log, const std::vector<Texts>& names,
                                       std::string_view choice, std::string_view called) {
    const std::string_view what = called == "sheet" ? "sheet" : "column";
    const auto number = whole_number(choice.substr(choice.starts_with("column ") ? 7 : 0)).value_or(0);
    const bool in_range = number >= 1 && number <= names.size();
    if (in_range && what == "column") return number - 1;  // the columns of a chart are headed by numbers
    Columns exact, near;
    Texts shown, first_names;
    for (std::size_t i = 0; i < names.size(); ++i) {
        if (!choice.empty() && names[i][0] == choice) exact.push_back(i);
        if (std::ranges::any_of(names[i], [&](auto& name) { return is_called(name, choice); }))
            near.push_back(i);
        first_names.push_back(names[i][0]);
        shown.push_back(names[i][0].empty() ? std::to_string(i + 1) : in_quotes(names[i][0]));
    }
    if (exact.empty() && in_range) return number - 1;
    const Columns& found = exact.empty() ? near : exact;
    if (found.size() == 1) return found[0];
    if (called.empty()) return std::nullopt;
    if (found.size() > 1)
        log.refuse("{} {} fits {}s {} and {}; give the number of one", log.option(called), in_quotes(choice),
                   what, found[0] + 1, found[1] + 1);
    log.refuse("{} {}: there is no such {}; {}", log.option(called), in_quotes(choice), what,
               nearest_word(choice, first_names).empty() ? "the choices are " + listed(shown)
                                                         : suggestion(choice, first_names));
}

std::optional<std::size_t> Log::find(std::string_view text, std::string_view called) const {
    std::vector<Texts> names;
    for (const Column& column : columns) {
        names.push_back(column.parts);
        names.back().insert(names.back().begin(), column.text);
    }
    return find_choice(*this, names, trimmed(text), called);
}

Columns Log::find_all(std::string_view text, std::string_view called) const {
    if (const auto one = find(text, ""); one && !is_number(text)) return {*one};
    Columns all;
    for (const std::string_view piece : split(text, ",")) {
        const std::size_t dots = piece.find("..");
        const std::size_t last = *find(dots == std::string::npos ? piece : piece.substr(dots + 2), called);
        for (std::size_t column = *find(piece.substr(0, dots), called); column <= last; ++column) {
            if (!has(all, column)) all.push_back(column);
        }
    }
    if (all.empty()) refuse("{} names no column", advice(called, text));
    return all;
}

Filter Log::filter(std::string_view text) const {
    std::size_t sign = text.find('=', 1);
    if (sign == std::string_view::npos)
        refuse("{}: write COLUMN=VALUE or COLUMN!=VALUE", advice("where", text));
    const auto column = [&](std::size_t at) { return text.substr(0, at - (text[at - 1] == '!' ? 1 : 0)); };
    const bool in_header = !find(column(sign), "") && find(column(text.rfind('=')), "");
    if (in_header) sign = text.rfind('=');
    return {*find(column(sign), "where"), std::string(trimmed(text.substr(sign + 1))), text[sign - 1] != '!'};
}

std::string Log::choice(const Columns& all) const {
    const std::size_t first = all[0];
    if (all.size() > 2 && all.back() - first + 1 == all.size() && std::ranges::is_sorted(all))
        return fmt::format("{}..{}", first + 1, all.back() + 1);
    const std::string& text = columns[first].text;
    const bool plain =
        text.size() < 40 && text.find_first_of("=\n\r\t") == std::string::npos && key_of(text) != "none";
    if (all.size() == 1 && plain && !is_number(text) && find(text, "") == first) return text;
    return fmt::format("{}", fmt::join(all | std::views::transform([](auto c) { return c + 1; }), ","));
}

std::vector<Range> parse_ranges(const Log& log, std::string_view called, std::string_view text) {
    std::vector<Range> ranges;
    bool rising = true;
    for (const std::string_view piece : split(text, ",")) {
        const std::size_t dots = piece.find("..");
        const std::string_view end = trimmed(dots == std::string_view::npos ? piece : piece.substr(dots + 2));
        const std::size_t before = ranges.empty() ? 0 : ranges.back().last;
        ranges.push_back({whole_number(trimmed(piece.substr(0, dots))).value_or(0),
                          end.empty() ? UINT32_MAX : whole_number(end).value_or(0)});
        rising &= before < ranges.back().first && ranges.back().first <= ranges.back().last;
    }
    if (ranges.empty() || !rising)
        log.refuse("{} {}: write rising numbers from 1, as in 3..17,20", log.option(called), in_quotes(text));
    return ranges;
}

std::string ranges_text(const std::vector<Range>& ranges) {
    Texts pieces;
    for (const auto& [first, last] : ranges) {
        if (first <= last)
            pieces.push_back(first == last ? std::to_string(first) : fmt::format("{}..{}", first, last));
    }
    return joined(pieces);
}

std::string leaving_out(const Log& log, const Layout& layout, const Rows& rows) {
    std::vector<Range> others;
    auto row = rows.begin();
    for (Range range : layout.rows) {
        for (; row != rows.end() && (*row)->number <= range.last; ++row) {
            others.push_back({range.first, (*row)->number - 1});
            range.first = std::max(range.first, (*row)->number + 1);
        }
        others.push_back(range);
    }
    const std::string text = ranges_text(others);
    return text.empty() || text.size() > 200 ? "start the row with # to leave it out"
                                             : "leave it out with " + log.advice("rows", text);
}

void warn_of_taken(Log& log, const Layout& layout, const Rows& rows, std::string_view though) {
    if (!rows.empty())
        log.warn("Taken as a shot, though {}: {}. If it is none, {}.", though, log.described(rows),
                 leaving_out(log, layout, rows));
}

std::size_t chosen_word(const Log& log, std::string_view option, std::string_view value, const Texts& words) {
    const auto found = std::ranges::find(words, lower_case(trimmed(value)));
    if (found == words.end())
        log.refuse("{} {}: the choices are {}", log.option(option), in_quotes(value), listed(words));
    return found - words.begin();
}

std::string joined(const Texts& items, std::string_view separator) {
    return fmt::format("{}", fmt::join(items, separator));
}

std::string options_of(const Log& log, const Layout& layout) {
    const LogOptions& given = log.options;
    const bool keys = !given.key_prefix.empty();
    Texts words, filters;
    const auto add = [&](std::string_view called, const auto& value) {
        if (!value.empty()) words.push_back(log.advice(called, value));
    };
    // Where the layout has no column, what was given stays: "none", or a mass.
    const auto add_column = [&](auto called, std::optional<std::size_t> column,
                                const LogOptions::Text& text) {
        column ? add(called, Columns{*column}) : add(called, text.value_or(""));
    };
    add("sheet", layout.sheet);
    add("orientation", layout.transposed ? "columns" : given.orientation.value_or(""));
    add("header", layout.header.last == 0 ? "none" : ranges_text({layout.header}));
    add("rows", layout.rows.size() <= 20 ? ranges_text(layout.rows) : given.rows.value_or(""));
    add("fill", given.fill.value_or(layout.fill_down ? "down" : ""));
    add("level", layout.levels);
    add("unit", layout.unit);
    add("decimal", std::string(layout.decimal == '.' ? "point" : "comma"));
    add_column("mass", layout.mass_column, given.mass);
    add("mass-unit", layout.mass_unit);
    if (!keys) add("to", given.to.value_or(""));
    if (layout.cells != Cells::levels) add("outcome", layout.outcomes);
    if (layout.cells != Cells::outcomes || given.cells)
        add("cells", cells_names[static_cast<int>(layout.cells)]);
    add_column("shots", layout.shots, given.shots);
    add_column("rest", layout.rest, given.rest);
    add("failure", layout.cells < Cells::counts ? joined(layout.failure)
                   : layout.counts_failures     ? "1"
                                                : "0");
    add("pass", joined(layout.pass));
    add("void", joined(layout.no_test));
    add("by", given.by.value_or(""));
    for (const auto& [column, value, equal] : layout.where) {
        filters.push_back(log.choice({column}) + (equal ? "=" : "!=") + value);
        if (!keys) add("where", filters.back());
    }
    if (keys && !filters.empty()) words.push_back(log.say("`--where` = {}", filters));
    return joined(words, keys ? ", " : " ");
}

}  // namespace logs
}  // namespace guardsim
