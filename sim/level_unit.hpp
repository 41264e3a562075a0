// The scale of a study: that on which the guard is distributed, plans walk and curves are fitted.
#pragma once

#include <string>
#include <string_view>

namespace guardsim {

struct LevelUnit {
    enum class Kind { energy, speed, other };

    std::string symbol = "J";
    Kind kind = Kind::energy;
    double factor = 1;  // to J or m/s

    /// J, kJ, m/s, km/s and ft/s are known by these very symbols; any other is taken as it stands.
    static LevelUnit named(std::string_view symbol);

    /// "energy", "speed" or "level".
    std::string_view noun() const;
    /// "150 J"
    std::string text(double level) const;
    /// The mass with which `kinetic_energy` and `speed_of` take or give this unit in place of J or m/s.
    double scaled_mass(double kilograms) const {
        return kind == Kind::speed ? kilograms * factor * factor : kilograms / factor;
    }
};

}  // namespace guardsim
