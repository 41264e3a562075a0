#pragma once

#include <optional>
#include <string>

#include "planners/plan_keys.hpp"

namespace guardsim {

/// The keys `shots` and `unmet`: the cap of a test that may have a stop rule, and what reaching it means.
class ShotCap {
public:
    ShotCap(PlanKeys& keys, bool has_stop_rule);

    int shots() const { return shots_; }
    bool has_stop_rule() const { return has_stop_rule_; }

    /// The end, or else a shot at `aim`.
    Request next(bool stop_rule_met, const ShotLog& log, double aim) const {
        if (stop_rule_met) return End{.next_level = aim};
        if (log.size() < shots_) return Shoot{aim};
        return End{.verdict = verdict_if_unmet_, .stop_unmet = has_stop_rule_, .next_level = aim};
    }

    /// The plan's traits, completed by what the cap knows.
    Traits traits(EstimatingTraits own) const;
    /// A clause to end a description with.
    std::string describe() const;

private:
    int shots_;
    bool has_stop_rule_;
    std::optional<Verdict> verdict_if_unmet_;
};

}  // namespace guardsim
