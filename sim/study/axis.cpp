#include "sim/study/axis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace guardsim {

std::string Axis::text(std::size_t index, bool with_units) const {
    if (!words.empty()) return words[index];
    // Four digits, or as many more as it takes to tell the value from its neighbours.
    const double value = values[index];
    double gap = std::abs(value);
    if (index > 0) gap = std::min(gap, std::abs(value - values[index - 1]));
    if (index + 1 < values.size()) gap = std::min(gap, std::abs(value - values[index + 1]));
    int digits = std::abs(value) >= 1000 ? 7 : 4;
    while (digits < 17 && gap < std::abs(value) * std::pow(10, 1 - digits)) ++digits;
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
