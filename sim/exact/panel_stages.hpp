// Exact figures of a pass/fail plan whose shots on one panel are tied, or weaken it.
#pragma once

#include "sim/exact/quadrature.hpp"
#include "sim/plan/plan.hpp"

namespace guardsim {

/// Rig::failure_probability, paid for from the budget. Throws NoExactFigures where that has no value.
double paid_failure_probability(const Rig& rig, const Guard& guard, double aimed, const Circumstances& given,
                                WorkBudget& budget);

/// `given` holds for a panel's first hit. Throws NoExactFigures.
OperatingPoint operating_point_on_panels(std::span<const Stage> stages, const Rig& rig, const Target& target,
                                         double aimed, const Circumstances& given, WorkBudget& budget);

/// The probabilities of 0, 1, ... `shots` failures, likewise.
std::vector<double> failure_counts_on_panels(int shots, const Rig& rig, const Target& target, double aimed,
                                             const Circumstances& given, WorkBudget& budget);

}  // namespace guardsim
