#pragma once

#include "planners/plan_keys.hpp"

namespace guardsim {

/// The procedure that fires `stages` at `level`, which is none for a guard that is only a failure
/// probability. `rule` describes it, and completes "Fires at 200 J: ".
std::shared_ptr<const Procedure> counting_procedure(Stages stages, std::optional<double> level,
                                                    std::string rule, bool is_proof_test = false);

}  // namespace guardsim
