#pragma once

#include "output/results.hpp"
#include "output/table.hpp"

namespace guardsim {

/// The means of each scripted plan's records, one row a record and sweep point.
std::vector<Table> record_tables(const Results& results);

}  // namespace guardsim
