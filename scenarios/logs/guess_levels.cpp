// Settles the levels' unit, the decimal mark, and the mass that turns speeds or heights into energies.
#include "scenarios/logs/guess.hpp"
#include "scenarios/quantity.hpp"

namespace guardsim::logs {
namespace {

/// The unit in the cells of a column whose header has none. Then every cell needs one, as a bare
/// number beside "2.65 kJ" may be in either unit, and the "O" of "25O" is no unit at all.
std::string unit_in_cells(const Log& log, std::size_t column, const Rows& rows, std::string_view option) {
    std::string_view unit;
    const Row* bare = nullptr;
    bool all_joules = true;
    for (const Row* row : rows) {
        const auto number = written_number(log.grid.text(*row, column));
        const std::string_view own = number ? log.unit_at(*row, column, *number) : "";
        if (number && own.empty() && bare == nullptr) bare = row;
        if (unit.empty()) unit = own;
        all_joules &= own.empty() || own == "J";
    }
    if (bare == nullptr || all_joules) return std::string(unit);
    if (!unit_of(unit).known()) return {};
    log.refuse(*bare, column, "has no unit, where others have; add it, or give " + log.advice(option, unit));
}

/// Energies with no unit are joules, unless the header, a title or a footnote casts doubt on that.
void presume_joules(Log& log, Layout& layout) {
    static const WordList remarks(
        "energy energies energie energia e k kin kinetic impact level of at on in de di d the");
    const Column& heading = log.columns[layout.levels[0]];
    for (const auto& [number, line] : text_around(log, layout)) {
        for (const std::string_view word :
             split(has(words_of(line), "kj") ? "kJ" : std::string_view(line), " ,;:()[]")) {
            if (unit_of(word).kind == Kind::energy && unit_of(word).factor != 1)
                log.refuse("row {} mentions {}, but {} has no unit; give {} or `--unit J`", number, word,
                           heading.name(), log.advice("unit", word));
        }
    }
    // A word after "energy" may be a unit that is not known.
    const auto words = split(heading.text, " _/,");
    const auto name =
        std::ranges::find_if(words, [](auto word) { return read_heading(word).is(Role::energy); });
    const std::string last(words.end() - name > 1 ? words.back() : "");
    const bool is_remark =
        remarks.has(key_of(last)) || heading.nominal || last.find_first_of(")]") != std::string::npos;
    if (!key_of(last).empty() && !is_remark) {
        const std::string unit = unit_of(last).kind == Kind::energy
                                     ? log.advice("unit", last)
                                     : log.say("the unit, such as `--unit kJ`");
        if (unit_of(last).known() || (last.size() > 1 && last.size() <= 5))
            log.refuse("{} in {} may be a unit; give {} or `--unit J`", in_quotes(last), heading.name(),
                       unit);
        log.warn("If {} in {} is a unit, the levels are not joules; give {} or `--unit J`.", in_quotes(last),
                 heading.name(), unit);
    }
    layout.unit = "J";
}

/// Gives the rest of the note on the level.
std::string settle_unit(Log& log, Layout& layout, const Rows& rows) {
    const std::size_t column = layout.levels[0];
    const Heading& heading = log.columns[column];
    layout.unit = log.options.unit       ? std::string(trimmed(*log.options.unit))
                  : heading.unit.empty() ? unit_in_cells(log, column, rows, "unit")
                                         : heading.unit;
    for (const std::size_t each : layout.levels) {
        const std::string& written = log.columns[each].unit;
        if (unit_of(written).of_impact() && !same_unit(written, layout.unit))
            log.refuse("{} is in {}, but {} says {}", log.name(each), written,
                       log.options.unit ? log.option("unit") : log.name(column), in_quotes(layout.unit));
    }
    const bool known = unit_of(layout.unit).known();
    if (!log.options.unit && known && WordList("100 1000 x10 x100 x1000").has_any(words_of(heading.text)))
        log.warn(
            "The levels are taken in {}, though {} may name a factor. If it does, multiply them in the log.",
            layout.unit, log.name(column));
    if (!log.options.unit && !known && !layout.unit.empty() && heading.is(Role::energy, Role::speed))
        log.warn(
            "The unit {} of {} is not known, so the results are in it. If it is no unit, give one, such as "
            "{}.",
            in_quotes(layout.unit), log.name(column),
            log.advice("unit", heading.is(Role::energy) ? "J" : "m/s"));
    if (!layout.unit.empty()) return ", in " + layout.unit;
    const bool any_unit_will_do =
        log.wanted() != Kind::energy || (log.options.presumes_to && !heading.is(Role::height));
    if (heading.is(Role::energy)) {
        presume_joules(log, layout);
    } else if (heading.is(Role::speed) ? log.wanted() == Kind::speed : any_unit_will_do) {
        layout.unit = *log.options.to;
    }
    if (layout.unit.empty()) return {};
    return log.say(", taken to be in {} (`--unit` changes that)", layout.unit);
}

/// The first rows with a number that can be read in one way only, or in two.
struct Marks {
    const Row *point = nullptr, *comma = nullptr, *open = nullptr;

    Marks(const Log& log, std::size_t column, const Rows& rows) {
        for (const Row* row : rows) {
            const Cell cell = log.grid.cell(*row, column);
            const std::string_view text = log.grid.text(cell);
            // For speed: one more plain decimal point tells nothing new.
            const auto marks = std::ranges::count_if(text, [](char c) { return c == '.' || c == ','; });
            if (cell.stored_number || marks == 0 || (marks == 1 && point != nullptr && has(text, '.')))
                continue;
            const auto number = written_number(text);
            if (!number || number->with_point == number->with_comma) continue;
            const Row*& first = !number->with_comma ? point : !number->with_point ? comma : open;
            if (first == nullptr) first = row;
        }
    }
};

char decimal_mark(const Log& log, const Layout& layout, const Rows& rows) {
    if (log.options.decimal)
        return chosen_word(log, "decimal", *log.options.decimal, {"point", "comma", ".", ","}) % 2 ? ','
                                                                                                   : '.';
    Columns used = layout.levels;
    if (layout.mass_column) used.push_back(*layout.mass_column);
    std::optional<std::pair<const Row*, std::size_t>> open;
    for (const std::size_t column : used) {
        const Marks marks(log, column, rows);
        if (marks.point != nullptr && marks.comma != nullptr) {
            const auto [first, second] =
                std::minmax(marks.point, marks.comma, [](auto a, auto b) { return a->number < b->number; });
            log.refuse(*second, column,
                       fmt::format("has another decimal mark than {} in row {}; correct one of them",
                                   in_quotes(log.grid.text(*first, column)), first->number));
        }
        if (marks.point != nullptr || marks.comma != nullptr) return marks.point != nullptr ? '.' : ',';
        if (!open && marks.open != nullptr) open = {marks.open, column};
    }
    if (!open) return '.';
    bool point = false, comma = false;
    for (const Column& c : log.columns) {
        // Test 1.2, clause 5.2 and the date 12.05 say nothing about decimals.
        if (c.is(Role::label)) continue;
        const bool measured = !c.unit.empty() || c.factor || c.names_level() || c.is(Role::aside);
        const Marks marks(log, c.index, rows);
        point |= marks.point != nullptr && measured;
        comma |= marks.comma != nullptr;
    }
    if (point != comma) return point ? '.' : ',';
    // Where commas separate the cells, nobody groups thousands with points unless the file shows it.
    const auto has_comma = [&](const Row* row) { return has(log.grid.text(*row, open->second), ','); };
    if (log.grid.separator == ',' && std::ranges::none_of(rows, has_comma)) return '.';
    const auto number = *written_number(log.grid.text(*open->first, open->second));
    log.refuse(*open->first, open->second,
               log.say("could be {} or {}; say which with `--decimal point` or `--decimal comma`",
                       *number.with_point, *number.with_comma));
}

void read_mass_option(Log& log, Layout& layout) {
    const std::string_view text = trimmed(*log.options.mass);
    if (text.find_first_of("0123456789.,+-") != 0 || (!written_number(text) && log.find(text, ""))) {
        layout.mass_column = log.find(text, "mass");
        return;
    }
    try {
        const Quantity mass = parse_quantity(text);
        if ((mass.dimension != Dimension::mass && mass.dimension != Dimension::none) || has(text, '%'))
            log.refuse("wrong unit: it must be in kg or the like");
        if (mass.value <= 0) log.refuse("must be above zero");
        layout.mass = mass.value;
    } catch (const InputError& error) {
        log.refuse("`--mass` {}: {}", in_quotes(text), error.what());
    }
}

/// `speed` is false for a drop height, which becomes an energy only on request or if the mass varies.
void settle_mass(Log& log, Layout& layout, const Rows& rows, bool speed) {
    const auto holding = [&](Role role) {
        return log.columns_where([&](auto& c) { return c.is(role) && c.numbers > 0; });
    };
    Columns masses = log.options.mass ? Columns() : holding(Role::mass);
    if (!speed && !log.options.to) {
        std::erase_if(masses, [&](std::size_t c) { return !log.columns[c].varies() || c == layout.by; });
        layout.mass.reset();
    }
    if (masses.size() > 1)
        log.refuse("several columns could be the projectile's mass; choose with {}",
                   log.choices("mass", masses));
    if (!masses.empty()) layout.mass_column = masses[0];
    if (const auto column = layout.mass_column) {
        const std::string& written = log.columns[*column].unit;
        layout.mass_unit = log.options.mass_unit ? *log.options.mass_unit
                           : written.empty()     ? unit_in_cells(log, *column, rows, "mass-unit")
                                                 : written;
        if (unit_of(layout.mass_unit).kind != Kind::mass)
            log.refuse(*rows[0], *column,
                       log.say("needs its unit; give `--mass-unit g` or `--mass-unit kg`, or do without it: "
                               "`--mass none`"));
        return log.note("The mass is {}, in {}.", log.name(*column),
                        key_of(layout.mass_unit) == "gr" ? "grains" : layout.mass_unit);
    }
    if (layout.mass) return log.note("The mass is {} kg, from `--mass`.", *layout.mass);
    if (log.options.mass) return;
    for (const std::size_t column : holding(Role::other_mass)) {
        if (speed || log.columns[column].varies())
            log.warn("The {} is not taken for the projectile's mass. If it is that, give {}.",
                     log.name(column), log.advice("mass", column));
    }
    if (speed) layout.mass = log.options.rig_mass;
    if (layout.mass) log.note("The mass is {} kg, from rig.mass.", *layout.mass);
}

/// Says whether the levels became energies, and which option changes that.
void note_conversion(Log& log, const Layout& layout, bool speed, bool drop) {
    const LogOptions& options = log.options;
    if (layout.mass || layout.mass_column) {
        if (speed && !options.to && !options.mass)
            log.note("The speeds are turned into energies; {} keeps them as speeds.",
                     log.advice("to", layout.unit));
        if (drop && !speed) log.note("Each energy is the mass times 9.80665 m/s\u00B2 times the height.");
        return;
    }
    if (options.mass && !is_none(options.mass))
        log.note("The level needs no mass, so `--mass` is not used{}.",
                 drop && !options.to ? "; " + log.advice("to", "J") + " makes energies of the heights" : "");
    if (options.to || layout.to == "J") return;
    if (speed)
        return log.note(
            "With no mass, the speeds are fitted as they stand; `--mass` turns them into energies.");
    if (unit_of(layout.unit).rare)
        return log.note("The energies are fitted as they stand; `--to J` converts them.");
    log.note("It is not known as an energy or a speed, and is fitted as it stands.");
}

}  // namespace

void guess_levels(Log& log, Layout& layout, const Rows& rows) {
    const LogOptions& options = log.options;
    const std::size_t column = layout.levels[0];
    log.note("The level is {}{}.", log.name(layout.levels), settle_unit(log, layout, rows));
    if (options.mass && !is_none(options.mass)) read_mass_option(log, layout);

    const LogUnit from = unit_of(layout.unit);
    const Kind wanted = log.wanted();
    const Role role = log.columns[column].role;
    const bool speed = from.kind == Kind::speed || (role == Role::speed && from.kind != Kind::energy);
    const bool drop =
        role == Role::height || (from.kind == Kind::length && (layout.mass_column || layout.mass));
    const bool needs_mass =
        wanted == Kind::energy ? speed || drop : wanted == Kind::speed && from.kind == Kind::energy;
    if (needs_mass) settle_mass(log, layout, rows, speed || !drop);
    if (!needs_mass) layout.mass = {}, layout.mass_column = {};
    const bool converts = layout.mass || layout.mass_column;
    if (converts && wanted == Kind::energy && from.kind != (speed ? Kind::speed : Kind::length))
        log.refuse(*rows[0], column,
                   speed ? log.say("is a speed with no known unit; give `--unit m/s` or `--unit ft/s`")
                         : log.say("is a height with no known unit; give `--unit m` or `--unit cm`"));
    const bool in_joules = converts || (from.kind == Kind::energy && !from.rare);
    layout.to = options.to.value_or(in_joules ? "J" : layout.unit);
    const bool of_its_kind =
        same_unit(layout.unit, layout.to) || (from.known() && from.kind == unit_of(layout.to).kind);
    if (!converts && !of_its_kind) {
        const char* const or_rig = options.key_prefix.empty() || drop ? "" : ", or rig.mass";
        log.refuse("its levels are not {}: {} is {}; {}",
                   wanted == Kind::energy ? "energies" : "in " + layout.to, log.name(column),
                   layout.unit.empty() ? "bare numbers" : "in " + layout.unit,
                   needs_mass     ? log.say("give the mass, such as `--mass 100 g`{}", or_rig)
                   : from.known() ? log.say("choose another with `--level`")
                                  : "if they are, give " + log.advice("unit", layout.to));
    }
    note_conversion(log, layout, speed, drop);
    layout.decimal = decimal_mark(log, layout, rows);
}

}  // namespace guardsim::logs
