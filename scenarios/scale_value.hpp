// Levels, spreads and steps as people type them, on the scale of a study.
#pragma once

#include <string>
#include <string_view>

#include "sim/level_unit.hpp"

namespace guardsim {

/// The value of the key `unit`. These throw an InputError that says what is wrong, not where.
LevelUnit parse_level_unit(std::string_view text);

struct ScaleValue {
    enum class Kind {
        level,   // in the study's unit
        speed,   // m/s, in a study of energies
        energy,  // J, in a study of speeds
        ratio    // typed as a percentage
    };

    double value = 0;
    Kind kind = Kind::level;

    /// "J", "ft/s", "cm" or "1".
    std::string units(const LevelUnit& unit) const;
};

/// Whether it has only the characters of a number, and so no unit.
bool is_bare_number(std::string_view text);

ScaleValue parse_scale_value(std::string_view text, const LevelUnit& unit);

/// "an energy, in J or kJ"
std::string expected_on_scale(const LevelUnit& unit);

}  // namespace guardsim
