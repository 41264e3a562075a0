#pragma once

#include "output/table.hpp"
#include "sim/stages.hpp"

namespace guardsim {

/// A pass/fail plan as a laboratory follows it, in ranges of shots.
Table decision_table(std::string title, const Stages& stages);

}  // namespace guardsim
