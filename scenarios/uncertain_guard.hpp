// A guard known only through a log of shots, which the scenario keeps so that it runs without the log.
#pragma once

#include "scenarios/section.hpp"
#include "sim/estimators/estimator.hpp"
#include "sim/guard.hpp"

namespace guardsim {

/// The value of the key `fitted_shots`: a list of [level, shots, failures]. A long log is pooled.
Node fitted_shots(const Sample& sample);

/// Sets the guard's `uncertainty` and its central `curve`, from `fitted_shots`, `sd_min` and `sd_max`.
void read_uncertain_curve(Section& section, const Family& family, Guard& guard);

}  // namespace guardsim
