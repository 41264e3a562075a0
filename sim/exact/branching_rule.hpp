// Steps a plan made of plans by hand, so that it can go on from one position in several ways.
#pragma once

#include <optional>
#include <string>
#include <variant>

#include "sim/plan/procedure.hpp"

namespace guardsim {

/// A rule's state, and what it asked for. All that follows depends on these alone.
struct RulePosition {
    std::string state;
    std::variant<RunPart, End> request;

    bool operator<(const RulePosition& other) const;
};

/// Each step gives nothing if the rule's state cannot be saved, or if it asks for anything but a part or its
/// end.
class BranchingRule {
public:
    explicit BranchingRule(const Procedure& procedure) : states_(procedure.make_states()) {}

    std::optional<RulePosition> start();
    std::optional<RulePosition> after(const RulePosition& position, const PartResult& part);

private:
    std::optional<RulePosition> advance();

    std::unique_ptr<RuleStates> states_;
    Batch batch_;  // of which the first run serves
    Agenda agenda_;
};

}  // namespace guardsim
