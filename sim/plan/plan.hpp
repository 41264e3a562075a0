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

    bool uses_posterior() const;
    /// The figure that is held against the requirement; no_value without an estimate.
    double deciding_figure(const Estimate& first) const {
        return decide_on_lower_limit ? first.ir_limits.lower : first.ir;
    }
    Verdict verdict(const Estimate& first, double required_level) const {
        if (!first.exists()) return Verdict::undecided;
        return deciding_figure(first) >= required_level + margin ? Verdict::accept : Verdict::reject;
    }
};

/// What a plan shoots at. Each plan, and each part of one, begins a fresh panel.
struct Target {
    const Guard* guard = nullptr;
    int shots_per_panel = 1;

    int panels_for(int shots) const { return panels_begun(shots, shots_per_panel); }
    /// How many earlier hits the shot of this index meets.
    int hits_before(const Run& run, int shot) const { return (shot - run.panel_origin) % shots_per_panel; }
    bool has_tied_shots() const { return shots_per_panel > 1 && guard->panel_correlation > 0; }
    bool has_panel_effects() const {
        return has_tied_shots() || (shots_per_panel > 1 && guard->hit_factor != 1);
    }
    bool operator==(const Target&) const = default;
};

struct Plan {
    std::string name;
    std::string label;  // free text; may be empty
    std::string kind;
    std::shared_ptr<const Procedure> procedure;
    std::optional<Estimation> estimation;
    std::vector<std::shared_ptr<const Plan>> parts;
    // Without these, those of the enclosing plan hold; or else the scenario's guard, at one shot a panel.
    std::shared_ptr<const Guard> guard;
    std::optional<int> shots_per_panel;

    const Traits& traits() const { return procedure->traits(); }
    Target target_within(const Target& inherited) const {
        return {guard ? guard.get() : inherited.guard, shots_per_panel.value_or(inherited.shots_per_panel)};
    }
    /// Whether it, and every part of it, decides by counts alone.
    bool is_pass_fail() const;
    /// Whether it, or any part of it, has estimators.
    bool estimates() const;
    /// Likewise.
    bool has_stop_rule() const;
    bool is_scripted() const;
    /// One sentence for a report, without its full stop.
    std::string describe(const LevelUnit& unit) const;
};

/// One plan at one point of a sweep.
struct Experiment {
    std::shared_ptr<const Plan> plan;
    std::shared_ptr<const Guard> guard;  // the scenario's; null if every plan that shoots names its own
    Rig rig;
    Requirement requirement;

    Target target() const { return plan->target_within({guard.get()}); }
    const Guard* plan_guard() const { return target().guard; }
    /// What the plan and its parts shoot, each once.
    std::vector<Target> targets() const;
    std::vector<const Guard*> guards_shot() const;
};

}  // namespace guardsim
