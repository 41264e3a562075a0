#include "scenarios/logs/heading.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "scenarios/logs/vocabulary.hpp"
#include "scenarios/words.hpp"

namespace guardsim::logs {
namespace {

using Words = std::vector<std::string>;

Dimension dimension_of(std::string_view symbol) { return find_log_unit(symbol).value_or(Unit{}).dimension; }

/// From "[kJ]", "(impact, kJ)" or "in kJ". Empty for "-" and for remarks such as "(measured)".
std::string bare_unit(std::string_view text) {
    static const WordList remarks(
        "measured actual nominal target calculated impact kinetic residual gemessen");
    const auto pieces = split(text, "[](),");
    text = pieces.empty() ? "" : trimmed(pieces.back());
    if (lower_case(text).starts_with("in ")) text = trimmed(text.substr(3));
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
            for (std::size_t i = first + 1; i < end; ++i) symbol += "/" + words[i];
            if (!find_log_unit(symbol) && !others.has(symbol)) continue;
            if (end < words.size() && others.has(words[end])) symbol += "/" + words[end];  // J/mm is not J
            const std::size_t at = lower_case(text).rfind(symbol);
            return at == std::string::npos ? symbol : std::string(text.substr(at, symbol.size()));
        }
    }
    return {};
}

std::string unit_in_header(std::string_view text) {
    std::string unknown;
    for (std::size_t open = text.find_first_of("[("); open != std::string_view::npos;
         open = text.find_first_of("[(", open + 1)) {
        std::string unit = bare_unit(text.substr(open, text.find_first_of("])", open) - open));
        if (find_log_unit(unit)) return unit;
        if (!unit.empty()) unknown = unit;
    }
    std::string among = unit_among_words(text.substr(0, text.find_first_of("[(")));
    if (!among.empty()) return among;
    return unknown.empty() ? unit_among_words(text) : unknown;
}

/// German joins its words: "Aufprallenergie".
bool ends_any(const Words& words, std::string_view endings) {
    return std::ranges::any_of(split(endings, " "), [&](std::string_view ending) {
        return std::ranges::any_of(words, [&](const std::string& word) { return word.ends_with(ending); });
    });
}

Role measured_role(const Words& name, const std::string& unit) {
    static const WordList energy_symbols("e e0 ei ek ekin ke");
    static const WordList speed_symbols("v v0 v1 vi vs vel vimp");
    static const WordList other_levels("level stress load force pressure stimulus dose h niveau livello");
    static const WordList specimens("panel specimen plate sample target guard probe provino");
    const Dimension dimension = dimension_of(unit);
    const auto symbol = [&](const WordList& symbols, Dimension expected) {
        return symbols.has(name[0]) && (unit.empty() || dimension == expected);
    };
    if (ends_any(name, "energy energies energie energia") || symbol(energy_symbols, Dimension::energy)) {
        return Role::energy;
    }
    if (ends_any(name, "velocity speed geschwindigkeit vitesse velocita velocidad") ||
        symbol(speed_symbols, Dimension::speed)) {
        return Role::speed;
    }
    // Without such a name these are more likely milliseconds and a torque.
    const bool doubtful = lower_case(unit) == "ms" || key_of(unit) == "nm";
    if (dimension == Dimension::energy && !doubtful) return Role::energy;
    if (dimension == Dimension::speed && !doubtful) return Role::speed;
    if (ends_any(name, "mass masse massa weight gewicht poids peso") || dimension == Dimension::mass) {
        return specimens.has_any(name) ? Role::aside : Role::mass;
    }
    const bool other = other_levels.has_any(name) ||
                       ends_any(name, "height hohe hoehe hauteur altezza spannung druck contrainte");
    return other ? Role::other_level : Role::unknown;
}

Role outcome_role(const Words& name) {
    static const WordList failed(
        "fail fails failed failure failures perforated perforation perforations penetrated penetration "
        "penetrations cp crack cracks cracked broken broke break breaks fracture fractured fractures "
        "rupture versagt versagen ausfall ausfalle bruch durchriss durchschuss durchschlag echec echecs "
        "rottura rotture fallito perforato nok");
    static const WordList passed(
        "pass passes passed survived survival survivors held stopped intact unbroken undamaged runout "
        "runouts withstood "
        "resisted pp bestanden gehalten reussi superato");
    static const WordList neutral(
        "result results outcome outcomes response verdict status ergebnis resultat befund esito risultato");
    static const WordList negations("not non without nicht kein keine ohne sans senza");
    const bool fails = failed.has_any(name);
    const bool passes = passed.has_any(name) || name == Words{"ok"};  // but not "chronograph OK"
    if (fails == passes) return fails || neutral.has_any(name) ? Role::outcome : Role::unknown;
    const bool negated = negations.has_any(name) || name[0] == "no";
    return fails != negated ? Role::failed : Role::passed;
}

bool counts_shots(const Words& name) {
    static const WordList shots(
        "shots trials reps repeats replicates tests specimens samples panels tested schusse colpi prove tirs "
        "essais");
    static const WordList counts("n count total number anzahl frequency");
    static const WordList fillers("of no num nr fired per at each level group bin der di de");
    return (shots.has_any(name) || counts.has_any(name)) &&
           std::ranges::all_of(name, [&](const std::string& word) {
               return shots.has(word) || counts.has(word) || fillers.has(word);
           });
}

Role role_of(std::string_view text, const Words& name, const std::string& unit) {
    static const WordList asides(
        "residual res exit rebound absorbed restenergie restgeschwindigkeit austrittsgeschwindigkeit residua "
        "residuelle vr vres error uncertainty tolerance deviation sd std required loss after");
    static const WordList not_outcomes(
        "rate share percent percentage fraction ratio probability proportion mode type depth length "
        "location cycles expected predicted");
    static const WordList labels(
        "shot test trial run specimen sample panel no nr num number id index series lot batch date time "
        "version schuss versuch probe datum prova colpo tir essai");
    if (name.empty()) return text == "#" ? Role::label : Role::unknown;
    if (asides.has_any(words_of(text)) || unit == "%") return Role::aside;
    if (counts_shots(name) && !find_log_unit(unit)) return Role::shots;
    if (const Role role = measured_role(name, unit); role != Role::unknown) return role;
    if (not_outcomes.has_any(name) || text.find('%') != std::string_view::npos) return Role::aside;
    static const WordList extents("mm cm m in ms s");
    if (extents.has(lower_case(unit)) && outcome_role(name) != Role::unknown) return Role::aside;
    if (const Role role = outcome_role(name); role != Role::unknown) return role;
    return labels.has_any(name) ? Role::label : Role::unknown;
}

}  // namespace

std::optional<Unit> find_log_unit(std::string_view symbol) {
    if (symbol.empty()) return std::nullopt;
    struct Spellings {
        WordList keys;
        Unit unit;
    };
    static const std::array<Spellings, 11> others{{
        {WordList("nm"), {Dimension::energy, 1}},
        {WordList("kj kilojoule kilojoules"), *find_unit("kJ")},
        {WordList("ftlb ftlbf ftlbs"), {Dimension::energy, 1.3558179483314}},
        {WordList("ms mps msec ms1 mpers"), *find_unit("m/s")},
        {WordList("fts ftsec ftps fts1 ftpers"), *find_unit("ft/s")},
        {WordList("kms"), *find_unit("km/s")},
        {WordList("kmh kph"), {Dimension::speed, 1 / 3.6}},
        {WordList("mph"), {Dimension::speed, 0.44704}},
        {WordList("gram grams gramm"), *find_unit("g")},
        {WordList("grain grains"), {Dimension::mass, 64.79891e-6}},
        {WordList("lb lbs"), {Dimension::mass, 0.45359237}},
    }};
    if (const std::optional<Unit> unit = find_unit(symbol)) {
        return unit->dimension == Dimension::none || unit->dimension == Dimension::angle ? std::nullopt
                                                                                         : unit;
    }
    const std::string key = key_of(symbol);
    for (const Spellings& spellings : others) {
        if (spellings.keys.has(key)) return spellings.unit;
    }
    return std::nullopt;
}

Heading read_heading(std::string_view text, std::string_view below) {
    static const WordList plurals(
        "failures fails passes perforations penetrations breaks fractures survivors "
        "runouts ausfalle echecs rotture shots count frequency anzahl");
    Heading heading{std::string(text), std::string(below), unit_in_header(text)};
    if (const std::string unit = bare_unit(below);
        heading.unit.empty() || (find_log_unit(unit) && !find_log_unit(heading.unit))) {
        heading.unit = unit;
    }
    // A legend such as "(1 = pass)" is no part of the name.
    Words name = words_of(text.substr(0, text.find_first_of("[(=", 1)));
    if (name.size() > 1 && name[0] == "no" && (name[1] == "of" || lower_case(text).starts_with("no.")))
        name[0] = "number";
    heading.role = role_of(text, name, heading.unit);
    if (heading.role == Role::outcome && text.find('=') == std::string_view::npos) {
        const Role remark = outcome_role(words_of(text));  // "Result (passed)"
        if (remark != Role::unknown) heading.role = remark;
    }
    heading.plural = plurals.has_any(name) || (name.size() > 1 && (name[0] == "number" || name[0] == "n"));
    heading.no_may_be_number = name.size() > 1 && name[0] == "no";
    return heading;
}

}  // namespace guardsim::logs
