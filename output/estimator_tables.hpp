#pragma once

#include "output/results.hpp"
#include "output/table.hpp"

namespace guardsim {

/// The errors of the IR and of the IR50, and how the limits keep their promise, at the borderline guard.
std::vector<Table> estimator_tables(const Results& results);

/// As many as the Monte Carlo error warrants, but for two or three digits of the sd. The quantiles are no
/// finer; and one that hops between few values has a large error, but is no rounder for that.
int error_decimals(double mcse, double true_sd);

}  // namespace guardsim
