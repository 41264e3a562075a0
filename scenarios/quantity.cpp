#include "scenarios/quantity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>
#include <utility>

#include "scenarios/words.hpp"
#include "sim/input_error.hpp"

namespace guardsim {
namespace {

constexpr double foot = 0.3048;
constexpr double pound = 0.45359237;
constexpr double grain = pound / 7000;

constexpr std::array<std::pair<std::string_view, Unit>, 22> units{{
    {"j", {Dimension::energy, 1}},        {"joule", {Dimension::energy, 1}},
    {"joules", {Dimension::energy, 1}},   {"kj", {Dimension::energy, 1000}},
    {"m/s", {Dimension::speed, 1}},       {"km/s", {Dimension::speed, 1000}},
    {"ft/s", {Dimension::speed, foot}},   {"fps", {Dimension::speed, foot}},
    {"kg", {Dimension::mass, 1}},         {"g", {Dimension::mass, 0.001}},
    {"gr", {Dimension::mass, grain}},     {"grain", {Dimension::mass, grain}},
    {"grains", {Dimension::mass, grain}}, {"lb", {Dimension::mass, pound}},
    {"lbs", {Dimension::mass, pound}},    {"pound", {Dimension::mass, pound}},
    {"pounds", {Dimension::mass, pound}}, {"deg", {Dimension::angle, 1}},
    {"degree", {Dimension::angle, 1}},    {"degrees", {Dimension::angle, 1}},
    {"\u00B0", {Dimension::angle, 1}},    {"%", {Dimension::none, 0.01}},
}};

/// "2,650" is 2.65 in one country and 2650 in another; "0,250" and "2,65" are not in doubt.
bool may_be_thousands(std::string_view number) {
    if (number.starts_with('-')) number.remove_prefix(1);
    const std::size_t comma = number.find(',');
    return comma >= 1 && comma <= 3 && number[0] != '0' && number.size() == comma + 4 &&
           number.find_first_of(".eE") == std::string_view::npos;
}

double parse_number(std::string number) {
    if (std::ranges::count(number, ',') == 1 && may_be_thousands(number)) {
        throw InputError(
            "the comma could mark decimals or thousands; write a decimal point, or no separator");
    }
    std::ranges::replace(number, ',', '.');
    double value = 0;
    const char* const end = number.data() + number.size();
    const auto [stop, error] = std::from_chars(number.data(), end, value);
    if (error == std::errc::result_out_of_range) throw InputError("the number is out of range");
    if (error != std::errc() || stop != end) throw InputError("not a finite number");
    return value;
}

}  // namespace

std::optional<Unit> find_unit(std::string_view symbol) {
    const std::string lower = lower_case(trimmed(symbol));
    for (const auto& [name, unit] : units) {
        if (name == lower) return unit;
    }
    return std::nullopt;
}

std::string_view base_unit(Dimension dimension) {
    switch (dimension) {
        case Dimension::energy: return "J";
        case Dimension::speed: return "m/s";
        case Dimension::mass: return "kg";
        case Dimension::angle: return "degree";
        case Dimension::none: break;
    }
    return "1";
}

double in_base_unit(double number, const Unit& unit) {
    if (unit.factor == 1) return number;
    double value = number * unit.factor;
    const std::string digits = fmt::format("{:.15g}", value);
    std::from_chars(digits.data(), digits.data() + digits.size(), value);
    return value;
}

Quantity parse_quantity(std::string_view text) {
    text = trimmed(text);
    constexpr std::string_view typeset_minus = "\u2212";
    const bool negative = text.starts_with(typeset_minus);
    if (negative) {
        text.remove_prefix(typeset_minus.size());
    } else if (text.starts_with('+')) {
        text.remove_prefix(1);
    }
    const std::size_t length = std::min(text.find_first_not_of("0123456789.,eE+-"), text.size());
    const double number = parse_number((negative ? "-" : "") + std::string(text.substr(0, length)));
    const std::string_view symbol = trimmed(text.substr(length));
    if (symbol.empty()) return {number, Dimension::none};
    const std::optional<Unit> unit = find_unit(symbol);
    if (!unit) {
        throw InputError(
            fmt::format("unknown unit {}; the units are J, kJ, m/s, ft/s, kg, g, gr (grains), lb and deg",
                        in_quotes(symbol)));
    }
    const double value = in_base_unit(number, *unit);
    if (!std::isfinite(value)) throw InputError("the number is out of range");
    return {value, unit->dimension};
}

}  // namespace guardsim
