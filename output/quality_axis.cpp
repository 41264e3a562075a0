#include "output/quality_axis.hpp"

#include <algorithm>
#include <cmath>

namespace guardsim {

std::optional<std::size_t> quality_axis(std::span<const Axis> axes, const std::string& guard,
                                        const FailureAt& failure_at) {
    const std::string table = guard.empty() ? "guard" : "guards." + guard;
    for (const std::string& key :
         {table + ".failure_probability", table + ".mean", std::string("requirement.level")}) {
        const auto found = std::ranges::find_if(axes, [&](const Axis& axis) { return axis.is(key); });
        if (found == axes.end()) continue;
        // A guard with a failure probability of its own follows the required level, and gets no worse.
        const auto axis = static_cast<std::size_t>(found - axes.begin());
        const Indices points = along(axes, axis, 0);
        const auto [best, worst] = std::ranges::minmax(points, {}, failure_at);
        if (failure_at(worst) > failure_at(best) * (1 + 1e-6)) return axis;
    }
    return std::nullopt;
}

std::optional<std::size_t> quality_axis(const Results& results) {
    return quality_axis(results.axes, "",
                        [&](std::size_t point) { return results.truth[point].failure_probability; });
}

double ir_probability_at(const Results& results, std::size_t point) {
    for (std::size_t a = 0; a < results.axes.size(); ++a) {
        if (results.axes[a].is("requirement.ir_probability"))
            return results.axes[a].values[index_on(results.axes, a, point)];
    }
    return results.ir_probability;
}

std::size_t borderline_place(std::span<const double> probabilities, double ir_probability) {
    const auto distance = [&](double p) { return std::abs(std::log(p / ir_probability)); };
    return std::ranges::min_element(probabilities, {}, distance) - probabilities.begin();
}

Indices borderline_points(const Results& results) {
    const std::optional<std::size_t> axis = quality_axis(results);
    if (!axis) return first_indices(results.points());
    Indices others = first_indices(results.axes.size());
    std::erase(others, *axis);
    Indices points = settings_of(results.axes, others);
    for (std::size_t& point : points) {
        const Indices line = along(results.axes, *axis, point);
        std::vector<double> probabilities(line.size());
        std::ranges::transform(line, probabilities.begin(),
                               [&](std::size_t each) { return results.truth[each].failure_probability; });
        point = line[borderline_place(probabilities, ir_probability_at(results, point))];
    }
    return points;
}

}  // namespace guardsim
