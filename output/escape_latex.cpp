// Text for a LaTeX document that loads no package. pdflatex stops at any character that it does not know.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>

#include "output/escape.hpp"
#include "output/utf8.hpp"

namespace guardsim::escape {
namespace {

using Spellings = std::map<char32_t, std::string_view>;

// clang-format off
const Spellings in_text{
    {'\\', "\\textbackslash{}"}, {'~', "\\textasciitilde{}"}, {'^', "\\textasciicircum{}"}, {'<', "\\textless{}"},
    {'>', "\\textgreater{}"}, {'|', "\\textbar{}"}, {'[', "{[}"}, {'*', "{*}"}, {'"', "{''}"}, {'`', "{`}"},
    {'&', "\\&"}, {'%', "\\%"}, {'$', "\\$"}, {'#', "\\#"}, {'_', "\\_"}, {'{', "\\{"}, {'}', "\\}"},
    {U'\u2002', " "}, {U'\u2003', " "}, {U'\u2009', "\\,"}, {U'\u202F', "\\,"}, {U'\u200B', "{}"}, {U'\u2011', "{-}"},
    {replacement_character, "?"},
    {U'Α', "A"}, {U'Β', "B"}, {U'Ε', "E"}, {U'Ζ', "Z"}, {U'Η', "H"}, {U'Ι', "I"}, {U'Κ', "K"}, {U'Μ', "M"},
    {U'Ν', "N"}, {U'Ο', "O"}, {U'Ρ', "P"}, {U'Τ', "T"}, {U'Χ', "X"}};

const Spellings in_mathematics{
    {U'α', "\\alpha"}, {U'β', "\\beta"}, {U'γ', "\\gamma"}, {U'δ', "\\delta"}, {U'ε', "\\varepsilon"},
    {U'ζ', "\\zeta"}, {U'η', "\\eta"}, {U'θ', "\\theta"}, {U'ι', "\\iota"}, {U'κ', "\\kappa"}, {U'λ', "\\lambda"},
    {U'μ', "\\mu"}, {U'ν', "\\nu"}, {U'ξ', "\\xi"}, {U'ο', "o"}, {U'π', "\\pi"}, {U'ρ', "\\rho"},
    {U'ς', "\\varsigma"}, {U'σ', "\\sigma"}, {U'τ', "\\tau"}, {U'υ', "\\upsilon"}, {U'φ', "\\varphi"},
    {U'χ', "\\chi"}, {U'ψ', "\\psi"}, {U'ω', "\\omega"}, {U'ϑ', "\\vartheta"}, {U'ϕ', "\\phi"}, {U'ϵ', "\\epsilon"},
    {U'Γ', "\\Gamma"}, {U'Δ', "\\Delta"}, {U'Θ', "\\Theta"}, {U'Λ', "\\Lambda"}, {U'Ξ', "\\Xi"}, {U'Π', "\\Pi"},
    {U'Σ', "\\Sigma"}, {U'Υ', "\\Upsilon"}, {U'Φ', "\\Phi"}, {U'Ψ', "\\Psi"}, {U'Ω', "\\Omega"},
    {U'\u00B5', "\\mu"}, {U'\u2126', "\\Omega"}, {U'\u2206', "\\Delta"},  // the micro, ohm and increment signs
    {U'±', "\\pm"}, {U'∓', "\\mp"}, {U'−', "-"}, {U'×', "\\times"}, {U'·', "\\cdot"}, {U'⋅', "\\cdot"},
    {U'≤', "\\leq"}, {U'≥', "\\geq"}, {U'⩽', "\\leq"}, {U'⩾', "\\geq"}, {U'≠', "\\neq"}, {U'≈', "\\approx"},
    {U'∼', "\\sim"}, {U'≃', "\\simeq"}, {U'≅', "\\cong"}, {U'≡', "\\equiv"}, {U'≪', "\\ll"}, {U'≫', "\\gg"},
    {U'∝', "\\propto"}, {U'∞', "\\infty"}, {U'√', "\\surd"}, {U'∑', "\\sum"}, {U'∏', "\\prod"}, {U'∫', "\\int"},
    {U'∂', "\\partial"}, {U'∈', "\\in"}, {U'∅', "\\emptyset"}, {U'⌀', "\\oslash"}, {U'∠', "\\angle"},
    {U'⊥', "\\perp"}, {U'∥', "\\parallel"}, {U'ℓ', "\\ell"}, {U'′', "'"}, {U'″', "''"}, {U'‴', "'''"},
    {U'←', "\\leftarrow"}, {U'→', "\\rightarrow"}, {U'↑', "\\uparrow"}, {U'↓', "\\downarrow"},
    {U'↔', "\\leftrightarrow"}, {U'⇒', "\\Rightarrow"},
    {U'⁰', "^0"}, {U'¹', "^1"}, {U'²', "^2"}, {U'³', "^3"}, {U'⁴', "^4"}, {U'⁵', "^5"}, {U'⁶', "^6"}, {U'⁷', "^7"},
    {U'⁸', "^8"}, {U'⁹', "^9"}, {U'⁺', "^+"}, {U'⁻', "^-"}, {U'ⁿ', "^n"},
    {U'₀', "_0"}, {U'₁', "_1"}, {U'₂', "_2"}, {U'₃', "_3"}, {U'₄', "_4"}, {U'₅', "_5"}, {U'₆', "_6"}, {U'₇', "_7"},
    {U'₈', "_8"}, {U'₉', "_9"}};

struct Accent {
    char32_t combining_mark;
    std::string_view in_text;
    std::string_view in_mathematics;
};
constexpr std::array<Accent, 9> accents{{
    {0x300, "`", "grave"}, {0x301, "'", "acute"}, {0x302, "^", "hat"}, {0x303, "~", "tilde"}, {0x304, "=", "bar"},
    {0x305, "=", "bar"}, {0x307, ".", "dot"}, {0x308, "\"", "ddot"}, {0x30C, "v", "check"}}};
// clang-format on

bool is_among(char32_t code, std::u32string_view set) { return set.find(code) != std::u32string_view::npos; }

/// The default font encoding, OT1, lacks these.
bool needs_t1(char32_t code) { return is_among(code, U"«»ÐÞðþĄąĐđĘęĮįŊŋŲųǪǫ˛‚„‹›"); }

bool is_known_to_latex(char32_t code) {
    const bool is_latin = code < 0x80 || (code >= 0xA0 && code <= 0x17E && !is_among(code, U"ĦħĸĿŀŉŦŧ"));
    return is_latin || is_among(code, U"ȘșȚț–—‘’“”†‡•…‰€™");
}

std::string spelling(char32_t code, std::string_view bytes) {
    if (const auto found = in_text.find(code); found != in_text.end()) return std::string(found->second);
    if (const auto found = in_mathematics.find(code); found != in_mathematics.end())
        return fmt::format("${}$", found->second);
    if (needs_t1(code))
        return fmt::format(R"({{\ifdefined\Umathchar\else\fontencoding{{T1}}\selectfont\fi {}}})", bytes);
    if (is_known_to_latex(code)) return std::string(bytes);
    // Itself under XeTeX or LuaTeX, or where the document's packages declare it; otherwise its number.
    return fmt::format(
        R"({{\ifdefined\Umathchar {0}\else\ifcsname u8:\detokenize{{{0}}}\endcsname {0}\else[U+{1:04X}]\fi\fi}})",
        bytes, static_cast<std::uint32_t>(code));
}

}  // namespace

std::string latex(std::string_view text) {
    const std::string plain = terminal(text);
    std::string safe;
    for (std::string_view rest = plain; !rest.empty();) {
        const auto [code, size] = first_character(rest);
        std::string piece = spelling(code, rest.substr(0, size));
        rest.remove_prefix(size);
        if (code == '-' && rest.starts_with('-')) piece += "{}";  // or the two would make a dash

        const Character next = rest.empty() ? Character{} : first_character(rest);
        const auto* const accent = std::ranges::find(accents, next.code, &Accent::combining_mark);
        const bool is_latin_letter = (code | 0x20) >= 'a' && (code | 0x20) <= 'z';
        const bool is_greek_letter = code >= U'Α' && code <= U'ω' && in_mathematics.contains(code);
        if (accent != accents.end() && (is_latin_letter || is_greek_letter)) {
            piece = is_latin_letter
                        ? fmt::format("\\{}{{{}}}", accent->in_text, piece)
                        : fmt::format("$\\{}{{{}}}$", accent->in_mathematics, in_mathematics.at(code));
            rest.remove_prefix(next.size);
        }
        safe += piece;
    }
    return safe;
}

}  // namespace guardsim::escape
