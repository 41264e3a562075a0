#include "scenarios/scale_value.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "scenarios/quantity.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"

namespace guardsim {
namespace {

constexpr std::size_t longest_unit = 24;  // bytes

constexpr std::string_view number_characters = "0123456789.,eE+-\u2212";

}  // namespace

bool is_bare_number(std::string_view text) {
    return !text.empty() && text.find_first_not_of(number_characters) == std::string_view::npos;
}

LevelUnit parse_level_unit(std::string_view text) {
    text = trimmed(text);
    if (const std::optional<Unit> typed = find_unit(text)) {
        if (typed->dimension == Dimension::none)
            throw InputError("a percentage stands for a ratio, and cannot be a unit; spell it out as a word");
        for (const std::string_view symbol : {"J", "kJ", "m/s", "km/s", "ft/s"}) {
            const Unit known = *find_unit(symbol);
            if (known.dimension == typed->dimension && known.factor == typed->factor)
                return LevelUnit::named(symbol);
        }
    }
    const bool has_controls = std::ranges::any_of(text, [](unsigned char c) { return c < ' ' || c == 127; });
    if (text.empty() || text.size() > longest_unit || has_controls ||
        text.find_first_of("0123456789.,+-%") == 0 || text == "shots" || text == "panels")
        throw InputError("must be the short name of a unit, such as J, m/s, ft/s, cm or g");
    return LevelUnit::named(text);
}

std::string ScaleValue::units(const LevelUnit& unit) const {
    return kind == Kind::level ? unit.symbol : kind == Kind::speed ? "m/s" : kind == Kind::energy ? "J" : "1";
}

ScaleValue parse_scale_value(std::string_view text, const LevelUnit& unit) {
    using enum ScaleValue::Kind;
    text = trimmed(text);
    if (text.ends_with(unit.symbol)) {
        const std::string_view number = trimmed(text.substr(0, text.size() - unit.symbol.size()));
        if (is_bare_number(number)) return {parse_quantity(number).value, level};
    }
    const auto wrong_unit = [&] { return InputError("wrong unit: it must be " + expected_on_scale(unit)); };
    const bool is_other = unit.kind == LevelUnit::Kind::other;
    const std::size_t symbol = std::min(text.find_first_not_of(number_characters), text.size());
    if (is_other && symbol > 0 && symbol < text.size() && !find_unit(text.substr(symbol))) throw wrong_unit();

    const auto [value, dimension] = parse_quantity(text);
    if (dimension == Dimension::none) return {value, text.ends_with('%') ? ratio : level};
    if (const std::optional<Unit> own = find_unit(unit.symbol); own && own->dimension == dimension)
        return {in_base_unit(value, {dimension, 1 / own->factor}), level};
    if (is_other || (dimension != Dimension::speed && dimension != Dimension::energy)) throw wrong_unit();
    return {value, dimension == Dimension::speed ? speed : energy};
}

std::string expected_on_scale(const LevelUnit& unit) {
    switch (unit.kind) {
        case LevelUnit::Kind::energy: return "an energy, in J or kJ";
        case LevelUnit::Kind::speed: return "a speed, in m/s or ft/s";
        case LevelUnit::Kind::other: break;
    }
    return fmt::format("a number of {}, the unit of this study", unit.symbol);
}

}  // namespace guardsim
