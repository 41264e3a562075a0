// A plan with all its settings, and the experiment of running it on a guard.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "sim/guard.hpp"
#include "sim/plan/procedure.hpp"
#include "sim/rig.hpp"

namespace guardsim {

/// How an estimating plan's shots become a verdict.
struct Estimation {
    std::vector<const Estimator*> estimators;  // the first decides
    EstimatorSettings settings;
    bool decide_on_lower_limit = false;
    double margin = 0;
    std::optional<double> guess_error;

    /// The figure that is held against the requirement; no_value without an estimate.
    double deciding_figure(const Estimate& first) const {
        return decide_on_lower_limit ? first.ir_limits.lower : first.ir;
    }
    Verdict verdict(const Estimate& first, double required_level) const {
        if (!first.exists()) return Verdict::undecided;
        return deciding_figure(first) >= required_level + margin ? Verdict::accept : Verdict::reject;
    }
};

struct Plan {
    std::string name;
    std::string label;  // free text; may be empty
    std::string kind;
    std::shared_ptr<const Procedure> procedure;
    std::optional<Estimation> estimation;
    std::vector<std::shared_ptr<const Plan>> parts;
    std::shared_ptr<const Guard> guard;  // null: that of the enclosing plan, or else the scenario's

    const Traits& traits() const { return procedure->traits(); }
    const Guard* guard_or(const Guard* inherited) const { return guard ? guard.get() : inherited; }
    /// Whether it, and every part of it, decides by counts alone.
    bool is_pass_fail() const {
        for (const auto& part : parts) {
            if (!part->is_pass_fail()) return false;
        }
        return traits().pass_fail() != nullptr || traits().composite() != nullptr;
    }
};

/// One plan at one point of a sweep.
struct Experiment {
    std::shared_ptr<const Plan> plan;
    std::shared_ptr<const Guard> guard;  // the scenario's; null if every plan that shoots names its own
    Rig rig;
    Requirement requirement;

    const Guard* plan_guard() const { return plan->guard_or(guard.get()); }
};

}  // namespace guardsim
