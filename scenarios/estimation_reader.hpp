#pragma once

#include "scenarios/section.hpp"
#include "sim/plan/plan.hpp"

namespace guardsim {

/// The key `estimators`, which must be there.
std::vector<const Estimator*> read_estimators(Section& plan, const EstimatingTraits& traits);

/// The keys `sd_min` and `sd_max`, of a plan or a guard.
Prior read_prior(Section& section);

/// The keys that every estimating plan takes.
Estimation read_estimation(Section& plan, std::string_view default_estimator, const EstimatingTraits& traits,
                           const Requirement& requirement);

}  // namespace guardsim
