#pragma once

#include "planners/plan_keys.hpp"

namespace guardsim {

using Planner = std::shared_ptr<const Procedure>(PlanKeys&);

struct PlanKind {
    std::string_view name;
    Planner* make;
    std::string_view default_estimator{};  // empty for a plan that gives its own verdict
};

std::span<const PlanKind> plan_kinds();

}  // namespace guardsim
