#include "scenarios/logs/vocabulary.hpp"

#include <algorithm>
#include <cmath>

namespace guardsim::logs {
namespace {

bool is_lower(char c) { return c >= 'a' && c <= 'z'; }
bool is_upper(char c) { return c >= 'A' && c <= 'Z'; }

/// Takes one character off the text. Gives the ASCII for it, a space for other punctuation, and
/// '*' for a letter of another script.
char take_character(std::string_view& text) {
    constexpr std::string_view from_u00c0 =
        "AAAAAAACEEEEIIIIDNOOOOO OUUUUY*saaaaaaaceeeeiiiidnooooo ouuuuy*y";
    std::size_t length = 1;
    while (length < text.size() && (text[length] & 0xC0) == 0x80) ++length;
    const std::string_view character = text.substr(0, length);
    text.remove_prefix(length);
    if (length == 1) return character[0] == '*' ? ' ' : character[0];
    if (character[0] == '\xC3') return from_u00c0[character[1] & 0x3F];
    if (character[0] == '\xCC') return '\0';  // a combining accent
    return character[0] == '\xC2' || character[0] == '\xE2' ? ' ' : '*';
}

}  // namespace

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
    std::vector<std::string_view> pieces;
    while (!text.empty()) {
        const std::size_t end = std::min(text.find_first_of(separators), text.size());
        if (end > 0) pieces.push_back(text.substr(0, end));
        text.remove_prefix(std::min(end + 1, text.size()));
    }
    return pieces;
}

std::vector<std::string> words_of(std::string_view text) {
    std::vector<std::string> words;
    char previous = ' ';
    while (!text.empty()) {
        const std::string_view before = text;
        const char c = take_character(text);
        if (c == '\0') continue;
        if (!is_lower(c) && !is_upper(c) && c != '*' && (c < '0' || c > '9')) {
            previous = ' ';
            continue;
        }
        const bool hump = is_upper(c) && is_lower(previous) && words.back().size() > 1;
        if (hump && c == 'J' && previous == 'k') {  // "energykJ"
            words.back().pop_back();
            words.emplace_back("k");
        } else if (previous == ' ' || hump) {
            words.emplace_back();
        }
        if (c == '*') {
            words.back() += before.substr(0, before.size() - text.size());
        } else {
            words.back() += is_upper(c) ? static_cast<char>(c - 'A' + 'a') : c;
        }
        previous = c;
    }
    return words;
}

std::string key_of(std::string_view text) {
    std::string key;
    for (const std::string& word : words_of(text)) key += word;
    return key;
}

WordList::WordList(std::string_view words) {
    for (const std::string_view word : split(words, " ")) words_.insert(word);
}

bool WordList::has_any(const std::vector<std::string>& words) const {
    return std::ranges::any_of(words, [&](const std::string& word) { return has(word); });
}

std::string outcome_key(std::string_view text) {
    if (const auto number = written_number(text); number && number->unit.empty()) {
        if (number->with_point == 1.0 || number->with_comma == 1.0) return "1";
        return std::string(number->either() == 0 ? "0" : text);
    }
    const std::string key = key_of(text);
    // "pass?", "(pass)" and "<1" are not "pass" and "1".
    const bool qualified =
        text.find_first_of("?<>~#!0123456789") != std::string_view::npos || text.starts_with('(');
    return key.empty() || qualified ? std::string(text) : key;
}

Meaning meaning_of(std::string_view key) {
    static const WordList yes("1 yes y true ja j wahr oui vrai si vero");
    static const WordList no("0 no n false nein falsch non faux falso");
    static const WordList failure(
        "fail fails failed failure throughcrack cp complete completepenetration completeperforation "
        "perforated perforation penetrated penetration broken broke break fracture fractured rupture "
        "ruptured nok nio versagt versagen bruch durchriss durchschuss durchschlag gebrochen perforiert "
        "durchgehenderriss echec perfore perforee rompu casse rottura rotto fallito perforato perforata "
        "perforazione perforado criccapassante");
    static const WordList pass(
        "pass passes passed bulging bulge bulged pp partial partialpenetration np nocrack success runout "
        "survived survival survivor held intact stop stopped ok io bestanden gehalten beule ausbeulung "
        "durchlaufer reussi superato integro");
    static const WordList no_test(
        "unfair unfairhit unfairshot unfairimpact void voided invalid invalidshot notest noshot badhit "
        "badshot misfire miss missed notfair notvalid notcounted excluded discarded disregard aborted "
        "ungultig ungueltig fehlschuss fehlversuch nichtgewertet invalide nonvalide annule nullo nonvalido "
        "annullato");
    if (yes.has(key)) return Meaning::yes;
    if (no.has(key)) return Meaning::no;
    if (failure.has(key)) return Meaning::failure;
    if (pass.has(key)) return Meaning::pass;
    if (no_test.has(key)) return Meaning::no_test;
    static const auto negations = split("no not didnot non un nicht kein keine ohne pasde sans senza", " ");
    for (const std::string_view negation : negations) {
        if (!key.starts_with(negation)) continue;
        if (failure.has(key.substr(negation.size()))) return Meaning::pass;
        if (pass.has(key.substr(negation.size()))) return Meaning::failure;
    }
    return Meaning::unknown;
}

Meaning opposite(Meaning meaning) {
    if (is_flag(meaning)) return meaning == Meaning::yes ? Meaning::no : Meaning::yes;
    return meaning == Meaning::failure ? Meaning::pass
           : meaning == Meaning::pass  ? Meaning::failure
                                       : meaning;
}

bool is_outcome(std::string_view text) {
    return meaning_in(text) != Meaning::unknown || is_tick(text) || text == "o" || text == "O";
}

bool is_total(std::string_view label) {
    static const WordList totals(
        "total totals subtotal sum summe gesamt totale mean average avg median mittelwert moyenne v50 ir50 "
        "e50 h50");
    const std::vector<std::string> words = words_of(label);
    return !words.empty() && (totals.has(words[0]) || (words.back() == "total" && !has_digit(label)));
}

bool says_void(std::string_view text) {
    const auto is_void = [](std::string_view clause) {
        return meaning_of(key_of(clause)) == Meaning::no_test;
    };
    return std::ranges::any_of(split(text, ",;:()-"), is_void) || is_void(text);
}

bool is_tick(std::string_view text) {
    static const WordList ticks(
        "x X 1 * + | \u00D7 \u2713 \u2714 \u2717 \u2718 \u221A \u2022 \u25CF \u2611 \u2612");
    return ticks.has(text);
}

bool has_digit(std::string_view text) {
    return std::ranges::any_of(text, [](char c) { return c >= '0' && c <= '9'; });
}

bool is_code(std::string_view text) {
    return has_digit(text) && std::ranges::none_of(text, [](char c) { return c == ' ' || c == '*'; });
}

bool is_name(std::string_view text) {
    return has_digit(text) && !starts_with_digit(text) && !is_number(text);
}

bool is_dash(std::string_view text) { return text == "-" || text == "\u2013" || text == "\u2014"; }

bool is_gap(std::string_view text) { return is_dash(text) || text == "n/a" || text == "N/A"; }

int sign_of_mark(std::string_view text) {
    static const WordList checks("\u2713 \u2714 \u221A \u2611");
    static const WordList crosses("\u2717 \u2718 \u00D7 \u2612");
    return checks.has(text) ? 1 : crosses.has(text) ? -1 : 0;
}

std::string_view prefix_of(std::string_view text) {
    return text.substr(0, written_number(text) ? 0 : text.find_last_not_of("0123456789") + 1);
}

double number_or(std::string_view text, double otherwise) {
    const auto number = written_number(text);
    return number ? number->either() : otherwise;
}

double serial_of(std::string_view text) { return number_or(text.substr(prefix_of(text).size()), NAN); }

bool is_value(std::string_view text) {
    if (written_number(text) || written_fraction(text)) return true;
    const Meaning meaning = meaning_in(text);
    return is_flag(meaning) || is_verdict(meaning);
}

std::size_t count_values(std::string_view text, std::string_view separators) {
    return std::ranges::count_if(split(text.substr(0, 1000), separators), is_value);
}

bool is_comment(std::string_view text) {
    static const WordList errors("#N/A #NV #VALUE! #WERT! #DIV/0! #REF! #BEZUG! #NAME? #NUM! #ZAHL! #NULL!");
    return text.starts_with("//") || (text.starts_with('#') && !errors.has(text));
}

}  // namespace guardsim::logs
