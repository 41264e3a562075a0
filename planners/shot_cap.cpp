#include "planners/shot_cap.hpp"

#include <array>

namespace guardsim {

ShotCap::ShotCap(PlanKeys& keys, bool has_stop_rule)
    : shots_(keys.count("shots")), has_stop_rule_(has_stop_rule) {
    constexpr std::array<std::string_view, 2> verdicts{"estimate", "undecided"};
    if (keys.choice("unmet", verdicts) == 0) return;
    if (!has_stop_rule) keys.refuse("unmet", "the plan has no stop rule that could be left unmet");
    verdict_if_unmet_ = Verdict::undecided;
}

Traits ShotCap::traits(EstimatingTraits own) const {
    own.is_silent_at_cap = !has_stop_rule_;
    own.has_stop_rule = has_stop_rule_;
    return {shots_, own};
}

std::string ShotCap::describe() const {
    return verdict_if_unmet_ ? ", and giving no verdict if the shots run out first" : "";
}

}  // namespace guardsim
