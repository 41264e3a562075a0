// Numbers with units, as people type them: "24J", "0,25 kJ", "215 ft/s".
#pragma once

#include <optional>
#include <string_view>

namespace guardsim {

enum class Dimension { none, energy, speed, mass, angle };

struct Unit {
    Dimension dimension = Dimension::none;
    double factor = 1;  // to J, m/s, kg or degrees
};

/// The unit with this symbol, in any letter case.
std::optional<Unit> find_unit(std::string_view symbol);

/// "J", "m/s", "kg", "degree" or "1".
std::string_view base_unit(Dimension dimension);

struct Quantity {
    double value = 0;  // finite, in the base unit
    Dimension dimension = Dimension::none;
};

/// Throws an InputError that says what is wrong; the caller adds where, and quotes the text.
Quantity parse_quantity(std::string_view text);

/// `number` times a unit's factor, without the binary noise that makes 2.65 kJ differ from 2650 J.
double in_base_unit(double number, const Unit& unit);

}  // namespace guardsim
