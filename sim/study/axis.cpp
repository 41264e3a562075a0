#include "sim/study/axis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace guardsim {

std::string_view synonym_of(std::string_view key) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 4> pairs{
        {{"energy", "level"},
         {"energies", "levels"},
         {"min_energy", "min_level"},
         {"max_energy", "max_level"}}};
    for (const auto& [one, other] : pairs) {
        if (key == one || key == other) return key == one ? other : one;
    }
    return {};
}

std::string synonym_path(std::string_view path) {
    const std::size_t last = path.rfind('.') + 1;
    const std::string_view table = path.substr(0, last);
    const bool of_plan = table.starts_with("plans.") && std::ranges::count(table, '.') == 2;
    const std::string_view other = synonym_of(path.substr(last));
    if (other.empty() || !(of_plan || table == "requirement." || table == "rig.")) return {};
    return std::string(table) + std::string(other);
}

bool Axis::is_setting() const { return std::ranges::count(key, '.') == 3; }

std::string Axis::text(std::size_t index, bool with_units) const {
    if (!words.empty()) return words[index];
    // Four digits, or as many more as it takes to tell the value from its neighbours.
    const double value = values[index];
    double gap = std::abs(value);
    if (index > 0) gap = std::min(gap, std::abs(value - values[index - 1]));
    if (index + 1 < values.size()) gap = std::min(gap, std::abs(value - values[index + 1]));
    int digits = std::abs(value) >= 1000 ? 7 : 4;
    while (digits < 17 && gap < std::abs(value) * std::pow(10, 1 - digits)) ++digits;
    // These keys take a level or a ratio, so one without a unit is a ratio.
    const bool is_ratio =
        units == "1" && !is_setting() &&
        (key.ends_with(".step") || key.ends_with(".stop_spread") || key.ends_with(".overshoot"));
    if (is_ratio && with_units) return fmt::format("{:.{}g}%", 100 * value, digits);
    const bool has_units = with_units && units != "1" && units != "shots";
    return fmt::format("{:.{}g}{}{}", value, digits, has_units ? " " : "", has_units ? units : "");
}

std::size_t point_count(std::span<const Axis> axes) {
    std::size_t count = 1;
    for (const Axis& axis : axes) count *= axis.size();
    return count;
}

std::size_t index_on(std::span<const Axis> axes, std::size_t axis, std::size_t point) {
    return point / point_count(axes.subspan(axis + 1)) % axes[axis].size();
}

}  // namespace guardsim
