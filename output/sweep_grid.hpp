// Lines through the grid of a sweep's points.
#pragma once

#include <span>
#include <vector>

#include "sim/study/axis.hpp"

namespace guardsim {

using Indices = std::vector<std::size_t>;

/// 0, 1, ... count − 1
Indices first_indices(std::size_t count);

/// At most `most` of the points, evenly spread, with the first and the last.
Indices thinned(const Indices& points, std::size_t most);

/// How far apart two points lie that are neighbours along the axis.
std::size_t stride_of(std::span<const Axis> axes, std::size_t axis);

/// The points that differ from `point` only along the axis, in the axis's own order.
Indices along(std::span<const Axis> axes, std::size_t axis, std::size_t point);

/// The points at every setting of the `varied` axes, with the others at their first values.
Indices settings_of(std::span<const Axis> axes, const Indices& varied);

}  // namespace guardsim
