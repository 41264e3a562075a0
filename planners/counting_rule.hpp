#pragma once

#include "planners/plan_keys.hpp"

namespace guardsim {

/// The procedure that fires `stages` at the key `energy`, or else at the required level. `rule` describes
/// it, and completes "Fires at 200 J: ".
std::shared_ptr<const Procedure> counting_procedure(PlanKeys& keys, Stages stages, std::string rule,
                                                    bool is_proof_test = false);

}  // namespace guardsim
