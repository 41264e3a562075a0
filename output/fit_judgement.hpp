// What a log of shots can be said to prove: the limit that holds, and whether the curves fit at all.
#pragma once

#include "output/fit_summary.hpp"

namespace guardsim {

/// Sets `checks`, `proof` and `sd_called_for` from the sample, the settings and the estimators.
void judge(LogFit& fit);

/// The posterior's lower limit of the IR in words, with what it assumes, and then the other methods' limits.
/// Empty if the shots have no posterior.
std::vector<std::string> limit_statement(const LogFit& fit);

/// Where a curve does not fit, and where curves that fit disagree about the IR.
std::vector<std::string> curve_warnings(const LogFit& fit);

/// Where the table has figures from a posterior whose bounds the shots rule out; else empty.
std::string bounds_warning(const LogFit& fit);

/// What the posterior of this estimate assumes, as a sentence.
std::string posterior_note(const LogFit& fit, const Estimator& estimator, const Estimate& estimate);

}  // namespace guardsim
