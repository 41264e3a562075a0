// The scenarios that `design` simulates and writes.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "planners/search/caveats.hpp"
#include "planners/search/pass_fail_design.hpp"
#include "planners/search/sizing.hpp"
#include "scenarios/scenario.hpp"

namespace guardsim {

class DesignScenario {
public:
    /// `source` lends its guards, rig, and estimating and variables plans. Its sweep gives way to the two
    /// risk points.
    DesignScenario(const RiskPoints& risks, const std::optional<Scenario>& source, std::string name);

    struct Candidate {
        std::string name;
        int shots_per_count;   // the shots fired for each one of the key `shots`
        bool by_variables;     // so its threshold is k, and not a margin
        bool keeps_margin;     // at zero, since its stop rule reads it
        bool lacks_threshold;  // as a script without estimators does
    };
    const LevelUnit& unit() const { return unit_; }
    const DesignCaveats& caveats() const { return caveats_; }
    const std::vector<Candidate>& candidates() const { return candidates_; }
    StudyMaker study_maker(const Candidate& candidate) const;

    void add(const PassFailDesigns& designs);
    void add(const Candidate& candidate, const SizedPlan& sized);
    /// With the plans added so far.
    std::string text() const;

private:
    Node with_plans(const Node& plans) const;

    RiskPoints risks_;
    std::string name_;
    LevelUnit unit_;
    DesignCaveats caveats_;
    std::string guard_name_;  // that the pass/fail plans shoot: [guard], or else the first named one
    Node conditions_;         // a scenario without plans or sweep
    Node source_plans_;
    Node designed_;
    std::vector<Candidate> candidates_;
};

}  // namespace guardsim
