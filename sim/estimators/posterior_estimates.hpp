#pragma once

#include "sim/estimators/estimator.hpp"

namespace guardsim {

/// Gives an estimate the posterior's limits, if it exists and the settings ask for those.
void add_posterior_limits(const Family& family, const Sample& sample, const EstimatorSettings& settings,
                          Estimate& estimate);

}  // namespace guardsim
