#include "output/sweep_grid.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace guardsim {

Indices first_indices(std::size_t count) {
    Indices indices(count);
    std::iota(indices.begin(), indices.end(), 0);
    return indices;
}

Indices thinned(const Indices& points, std::size_t most) {
    if (points.size() <= most) return points;
    Indices kept(most);
    for (std::size_t i = 0; i < most; ++i)
        kept[i] = points[i * (points.size() - 1) / std::max<std::size_t>(most - 1, 1)];
    return kept;
}

std::size_t stride_of(std::span<const Axis> axes, std::size_t axis) {
    return point_count(axes.subspan(axis + 1));
}

Indices along(std::span<const Axis> axes, std::size_t axis, std::size_t point) {
    const std::size_t stride = stride_of(axes, axis);
    const std::size_t start = point - stride * index_on(axes, axis, point);
    Indices points = first_indices(axes[axis].size());
    for (std::size_t& index : points) index = start + stride * index;
    return points;
}

Indices settings_of(std::span<const Axis> axes, const Indices& varied) {
    Indices points{0};
    for (const std::size_t axis : varied) {
        for (const std::size_t start : std::exchange(points, {})) {
            for (const std::size_t point : along(axes, axis, start)) points.push_back(point);
        }
    }
    return points;
}

}  // namespace guardsim
