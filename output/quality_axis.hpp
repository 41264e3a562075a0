// The axis of a sweep along which a guard gets better or worse.
#pragma once

#include <functional>
#include <optional>

#include "output/results.hpp"
#include "output/sweep_grid.hpp"

namespace guardsim {

/// A guard's failure probability at the required level, at a point of the sweep.
using FailureAt = std::function<double(std::size_t point)>;

/// The first of the guard's failure probability, its mean and the required level that is swept and that
/// changes how often it fails. `guard` is empty for [guard].
std::optional<std::size_t> quality_axis(std::span<const Axis> axes, const std::string& guard,
                                        const FailureAt& failure_at);

/// That of [guard].
std::optional<std::size_t> quality_axis(const Results& results);

/// The failure probability that defines the IR at a point of the sweep.
double ir_probability_at(const Results& results, std::size_t point);

/// The place of the failure probability that is nearest to just meeting the requirement.
std::size_t borderline_place(std::span<const double> probabilities, double ir_probability);

/// For each setting of the other axes, the point where [guard] is borderline.
Indices borderline_points(const Results& results);

}  // namespace guardsim
