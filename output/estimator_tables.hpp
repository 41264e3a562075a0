#pragma once

#include "output/results.hpp"
#include "output/table.hpp"

namespace guardsim {

/// The errors of the IR and of the IR50, and how the limits keep their promise, at the borderline guard.
std::vector<Table> estimator_tables(const Results& results);

}  // namespace guardsim
