#include "sim/level_unit.hpp"

#include <fmt/format.h>

namespace guardsim {

LevelUnit LevelUnit::named(std::string_view symbol) {
    const std::string name(symbol);
    if (name == "J" || name == "kJ") return {name, Kind::energy, name == "J" ? 1.0 : 1000.0};
    if (name == "m/s" || name == "km/s") return {name, Kind::speed, name == "m/s" ? 1.0 : 1000.0};
    if (name == "ft/s") return {name, Kind::speed, 0.3048};
    return {name, Kind::other, 1};
}

std::string_view LevelUnit::noun() const {
    return kind == Kind::energy ? "energy" : kind == Kind::speed ? "speed" : "level";
}

std::string LevelUnit::text(double level) const { return fmt::format("{:g} {}", level, symbol); }

}  // namespace guardsim
