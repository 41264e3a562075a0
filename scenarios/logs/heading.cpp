#include "scenarios/logs/heading.hpp"

#include <algorithm>

#include "scenarios/words.hpp"

namespace guardsim::logs {
namespace {

using Words = std::vector<std::string>;
constexpr auto none = std::string_view::npos;

/// East Asian keyboards give brackets and letters in full width, U+FF01 to U+FF5E.
void narrow_forms(std::string& text) {
    for (std::size_t at = 0; (at = text.find('\xEF', at)) != none && at + 2 < text.size(); ++at) {
        const int code = (text[at + 1] & 0x3F) << 6 | (text[at + 2] & 0x3F);
        if (code >= 0xF01 && code <= 0xF5E) text.replace(at, 3, 1, static_cast<char>(code - 0xF01 + '!'));
    }
}

/// From "[kJ]", "(impact, kJ)" or "in kJ". Empty for "-" and for remarks such as "(measured)".
std::string bare_unit(std::string_view text) {
    static const WordList remarks(
        "measured actual nominal target calculated impact kinetic residual gemessen");
    const auto pieces = split(text, "[](),");
    text = pieces.empty() ? "" : trimmed(pieces.back());
    if (lower_case(text).starts_with("in ") && !unit_of(text).known()) text = trimmed(text.substr(3));
    const std::string key = key_of(text);
    return (key.empty() && text != "%") || remarks.has(key) ? "" : std::string(text);
}

/// From "energy_kJ", "E / kJ" or "speed in ft/s".
std::string unit_among_words(std::string_view text) {
    static const WordList others("mj cal kcal wh pa kpa mpa gpa bar psi ksi kn mm cm m mm2 cm2 m2 kg g ft");
    const Words words = words_of(text);
    for (std::size_t first = 1; first < words.size(); ++first) {
        for (std::size_t end = std::min(first + 3, words.size()); end > first; --end) {
            std::string symbol = words[first];
            for (std::size_t i = first + 1; i < end; ++i) symbol += " " + words[i];
            const LogUnit unit = unit_of(symbol);
            if (unit.rare && !others.has(symbol)) return {};  // the "lb" of "in lb" is not the unit
            if (!unit.of_impact() && !others.has(symbol)) continue;
            if (unit.kind == Kind::speed) std::ranges::replace(symbol, ' ', '/');
            if (end < words.size() && others.has(words[end])) symbol += "/" + words[end];  // J/mm is not J
            const std::size_t at = lower_case(text).rfind(symbol);
            return at == none ? symbol : std::string(text.substr(at, symbol.size()));
        }
    }
    return {};
}

std::string unit_in_header(std::string_view text) {
    std::string unknown;
    for (std::size_t open = text.find_first_of("[("); open != none;
         open = text.find_first_of("[(", open + 1)) {
        std::string unit = bare_unit(text.substr(open, text.find_first_of("])", open) - open));
        if (unit_of(unit).of_impact()) return unit;
        if (!unit.empty()) unknown = unit;
    }
    std::string among = unit_among_words(text.substr(0, text.find_first_of("[(")));
    return !among.empty() ? among : unknown.empty() ? unit_among_words(text) : unknown;
}

/// German joins its words: "Aufprallenergie".
bool ends_any(const Words& words, std::string_view endings) {
    return std::ranges::any_of(split(endings, " "), [&](std::string_view ending) {
        return std::ranges::any_of(words, [&](const std::string& word) { return word.ends_with(ending); });
    });
}

/// A mass is the projectile's if its name is plain, or names the projectile and nothing else, even in
/// brackets.
Role mass_role(const Heading& heading, const Words& name) {
    static const WordList projectile(
        "m mp mass masse massa weight wt gewicht poids peso of the in de du del della der des measured "
        "actual nominal mean average projectile proj bullet fragment fsp ball sphere dart striker impactor "
        "tup hammer missile drop falling impact threat geschoss geschossmasse geschossgewicht projektil "
        "projektilmasse fallmasse fallgewicht proiettile balle");
    static const WordList others(
        "powder pulver charge propellant panel specimen plate sample target guard probe provino");
    const auto fits = [&](const std::string& word) {
        // A total is the projectile's in "total dart mass".
        return projectile.has(word) || (word == "total" && name.size() > 2) ||
               unit_of(word).kind == Kind::mass;
    };
    if (others.has_any(words_of(heading.text))) return Role::aside;
    const auto is_remark = [&](const std::string& word) {
        return word.size() > 3 && !fits(word) && !has_digit(word);
    };
    return std::ranges::all_of(name, fits) && std::ranges::none_of(words_of(heading.text), is_remark)
               ? Role::mass
               : Role::other_mass;
}

Role measured_role(const Heading& heading, const Words& name) {
    const std::string& unit = heading.unit;
    static const WordList energy_symbols("e e0 ei ek ekin ke");
    static const WordList speed_symbols("v v0 v1 vi vs vel vimp");
    static const WordList others(
        "level levels stress load loads force pressure stimulus dose niveau livello");
    static const WordList heights("h drop fall");
    const Kind kind = unit_of(unit).kind;
    const auto symbol = [&](const WordList& symbols, Kind expected) {
        return symbols.has(name[0]) && (unit.empty() || kind == expected);
    };
    if (ends_any(name, "energy energies energie energia") || symbol(energy_symbols, Kind::energy))
        return Role::energy;
    if (ends_any(name, "velocity speed geschwindigkeit vitesse velocita velocidad") ||
        symbol(speed_symbols, Kind::speed))
        return Role::speed;
    // Without such a name these are more likely milliseconds and a torque.
    const bool doubtful = lower_case(unit) == "ms" || key_of(unit).ends_with("nm") || unit_of(unit).rare;
    if (kind == Kind::energy && !doubtful) return Role::energy;
    if (kind == Kind::speed && !doubtful) return Role::speed;
    if (ends_any(name, "mass masse massa weight gewicht poids peso") || kind == Kind::mass)
        return mass_role(heading, name);
    if (ends_any(name, "height hohe hoehe hauteur altezza") || name[0] == "h" ||
        (kind == Kind::length && heights.has_any(name)))
        return Role::height;
    return others.has_any(name) || ends_any(name, "spannung druck contrainte") ? Role::other_level
                                                                               : Role::unknown;
}

Role outcome_role(const Words& name) {
    static const WordList failed(
        "fail fails failed failure failures perforated perforation perforations penetrated penetration "
        "penetrations cp crack cracks cracked broken broke break breaks fracture fractured fractures rupture "
        "versagt versagen ausfall ausfalle bruch bruche durchriss durchschuss durchschusse durchschlag echec "
        "echecs rottura rotture fallito perforato nok");
    static const WordList passed(
        "pass passes passed survived survival survivors held stopped stops intact unbroken undamaged runout "
        "runouts withstood resisted pp bestanden gehalten reussi superato");
    static const WordList neutral(
        "result results outcome outcomes response verdict status ergebnis resultat befund esito risultato");
    static const WordList negations("not non without nicht kein keine ohne sans senza partial");
    const bool fails = failed.has_any(name);
    const bool passes = passed.has_any(name) || name == Words{"ok"};  // but not "chronograph OK"
    if (fails == passes) return fails || neutral.has_any(name) ? Role::outcome : Role::unknown;
    if (ends_any(name, "partial") && ends_any(name, "complete")) return Role::outcome;
    return fails != (negations.has_any(name) || name[0] == "no") ? Role::failed : Role::passed;
}

bool counts_shots(const Words& name) {
    static const WordList shots(
        "shots trials reps repeats replicates tests specimens samples panels tested schusse colpi prove tirs "
        "essais rounds fired drops impacts stuck qty quantity n count total number anzahl frequency");
    static const WordList fillers("of no num nr per at each level group bin der di de");
    return shots.has_any(name) &&
           std::ranges::all_of(name, [&](auto& word) { return shots.has(word) || fillers.has(word); });
}

Role role_of(const Heading& heading, const Words& name) {
    static const WordList asides(
        "residual res exit behind transmitted rebound absorbed restenergie restgeschwindigkeit "
        "austrittsgeschwindigkeit residua residuelle vr vres error uncertainty tolerance deviation sd std "
        "required loss after");
    static const WordList not_outcomes("mode type depth length location cycles expected predicted");
    static const WordList valid("valid validity fair gultig valide valido counted include included");
    static const WordList invalid("invalid unfair void voided ungultig exclude excluded discard discarded");
    static const WordList labels(
        "shot test trial run round drop specimen sample panel no nr num number id index series lot batch "
        "date time version schuss versuch probe datum prova colpo tir essai");
    static const WordList rig("trigger chrono chronograph camera gun launcher");
    if (name.empty()) return heading.text == "#" ? Role::label : Role::unknown;
    if (WordList("unit units einheit unite unita").has(key_of(heading.text))) return Role::units;
    const Role outcome = outcome_role(name);
    if (asides.has_any(words_of(heading.text)) || (heading.unit == "%" && outcome == Role::unknown))
        return Role::aside;
    const Kind kind = unit_of(heading.unit).kind;
    if (counts_shots(name) && !unit_of(heading.unit).of_impact()) return Role::shots;
    if (const Role role = measured_role(heading, name); role != Role::unknown) return role;
    if (not_outcomes.has_any(name) || (heading.share && outcome == Role::unknown)) return Role::aside;
    if (rig.has_any(name) && outcome != Role::unknown && outcome != Role::outcome) return Role::label;
    if (outcome != Role::unknown)
        return kind == Kind::length || heading.unit == "ms" || heading.unit == "s" ? Role::aside : outcome;
    if (meaning_of(key_of(heading.text)) == Meaning::no_test) return Role::invalid;
    if (valid.has_any(name) != invalid.has_any(name))
        return valid.has_any(name) != (name[0] == "not") ? Role::valid : Role::invalid;
    return labels.has_any(name) ? Role::label : Role::unknown;
}

}  // namespace

LogUnit unit_of(std::string_view symbol) {
    using enum Kind;
    constexpr double pound = 0.45359237, gravity = 9.80665;
    const auto unit = [](std::string_view keys, LogUnit meant) { return std::pair(WordList(keys), meant); };
    static const std::vector units{
        unit("j joule joules nm", {energy, 1}),
        unit("kj kilojoule kilojoules knm", {energy, 1000}),
        unit("ftlb ftlbf ftlbs lbft lbfft footpound footpounds", {energy, 1.3558179483314}),
        unit("inlb inlbf inlbs", {energy, 1.3558179483314 / 12, true}),
        unit("cal", {energy, 4.184, true}),
        unit("kcal", {energy, 4184, true}),
        unit("daj danm", {energy, 10, true}),
        unit("kgm kgfm kpm", {energy, gravity, true}),
        unit("ms mps msec ms1 mpers", {speed, 1}),
        unit("kms", {speed, 1000}),
        unit("fts fps ftsec ftps fts1 ftpers", {speed, 0.3048}),
        unit("kmh kph", {speed, 1 / 3.6}),
        unit("mph", {speed, 0.44704}),
        unit("kg", {mass, 1}),
        unit("g gram grams gramm", {mass, 0.001}),
        unit("gr grs gn grain grains", {mass, pound / 7000}),
        unit("lb lbs pound pounds", {mass, pound}),
        unit("oz ounce ounces", {mass, pound / 16}),
        unit("m", {length, 1}),
        unit("cm", {length, 0.01}),
        unit("mm", {length, 0.001}),
        unit("in inch inches", {length, 0.0254}),
        unit("ft feet", {length, 0.3048}),
        unit("n", {force, 1}),
        unit("kn", {force, 1000}),
        unit("pa", {pressure, 1}),
        unit("kpa", {pressure, 1e3}),
        unit("bar", {pressure, 1e5}),
        unit("mpa", {pressure, 1e6}),
        unit("gpa", {pressure, 1e9}),
        unit("psi", {pressure, 6894.757293168}),
        unit("ksi", {pressure, 6894757.293168})};
    if (symbol == "mJ" || symbol == "MJ") return {energy, symbol == "mJ" ? 1e-3 : 1e6, true};
    if (symbol.empty() || symbol.ends_with("\u00B2") || symbol.ends_with("\u00B3")) return {};
    if (symbol.starts_with("\u00B5")) return {};  // the key of a micrometre would be that of a metre
    const std::string key = key_of(symbol);
    for (const auto& [keys, meant] : units) {
        const bool divided =
            symbol.find('/') != std::string_view::npos && !key.starts_with("ftlb");  // N/m is not Nm
        if (keys.has(key) && (meant.kind == speed || !divided)) return meant;
    }
    return {};
}

bool same_unit(std::string_view a, std::string_view b) {
    const LogUnit first = unit_of(a);
    const LogUnit second = unit_of(b);
    return first.known() ? first.kind == second.kind && first.factor == second.factor
                         : lower_case(a) == lower_case(b);
}

std::string unit_in_cell(std::string_view text) {
    std::string unit = bare_unit(text);
    const bool symbol = unit.size() <= 7 && (unit.find_first_of("/%\xB0") != none || unit.size() <= 3);
    const bool bracketed = text.find_first_of("[(") == 0;
    if (bracketed || text.find_first_of("[(") == none) {
        if (unit_of(unit).known() || bracketed || (symbol && count_values(unit, "/") == 0)) return unit;
    }
    return {};
}

Meaning Heading::side() const {
    static const WordList failures("x f completes");
    static const WordList passes("o p partials");
    if (is(Role::failed, Role::passed)) return is(Role::failed) ? Meaning::failure : Meaning::pass;
    const std::string key = key_of(lowest());
    return failures.has(key) ? Meaning::failure : passes.has(key) ? Meaning::pass : meaning_of(key);
}

Heading read_heading(std::vector<std::string> parts) {
    static const WordList plurals(
        "failures fails passes perforations penetrations breaks fractures survivors stops runouts ausfalle "
        "bruche durchschusse echecs rotture shots rounds qty quantity count frequency anzahl");
    static const WordList shares("rate share percent percentage fraction ratio probability proportion");
    static const WordList nominals(
        "target muzzle nominal requested planned intended desired aim aimed set setpoint soll sollenergie "
        "sollgeschwindigkeit");
    static const WordList factors(
        "thickness dicke epaisseur spessore material threat projectile ammunition ammo calibre caliber "
        "condition conditioning aged ageing aging obliquity layers plies series serie");
    Heading heading;
    heading.parts = parts;
    std::ranges::for_each(parts, narrow_forms);
    for (const std::string& part : parts) {
        // "N" under "Perforation" answers it, and is no force.
        const bool answer = is_value(part) && outcome_role(words_of(heading.text)) != Role::unknown;
        const std::string own = heading.text.empty() || answer ? "" : unit_in_cell(part);
        if (own.empty() && !is_dash(part)) heading.text += (heading.text.empty() ? "" : " ") + part;
        const std::string unit = own.empty() ? unit_in_header(part) : own;
        if (heading.unit.empty() || (unit_of(unit).known() && !unit_of(heading.unit).of_impact()))
            heading.unit = unit;
    }
    Words name;
    bool denied = false;  // "Perforation" above "No"
    for (const std::string& part : parts) {
        if (heading.text.find(part) == none) continue;
        denied = !name.empty() && part != "0" && meaning_of(key_of(part)) == Meaning::no;
        // A legend such as "(1 = pass)" is no part of the name.
        for (std::string& word : words_of(part.substr(0, part.find_first_of("[(=", 1))))
            name.push_back(std::move(word));
    }
    if (name.size() > 1 && name[0] == "no" &&
        (name[1] == "of" || lower_case(heading.text).starts_with("no.")))
        name[0] = "number";
    if (denied) name.emplace_back("not");
    heading.share = shares.has_any(name) || heading.unit == "%" || heading.text.find('%') != none;
    heading.role = role_of(heading, name);
    if (heading.role == Role::outcome && heading.text.find('=') == none) {
        const Role remark = outcome_role(words_of(heading.text));  // "Result (passed)"
        if (remark != Role::unknown) heading.role = remark;
    }
    heading.plural = plurals.has_any(name) || (name.size() > 1 && (name[0] == "number" || name[0] == "n"));
    heading.no_may_be_number = name.size() > 1 && name[0] == "no";
    heading.nominal =
        nominals.has_any(words_of(heading.text)) && std::ranges::count(name, "at") == 0;  // "speed at target"
    heading.factor = factors.has_any(name);
    return heading;
}

}  // namespace guardsim::logs
