#include "sim/plan/plan.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace guardsim {
namespace {

void gather_targets(const Plan& plan, const Target& inherited, std::vector<Target>& targets) {
    const Target target = plan.target_within(inherited);
    for (const auto& part : plan.parts) gather_targets(*part, target, targets);
    if (plan.parts.empty() && target.guard != nullptr && std::ranges::find(targets, target) == targets.end())
        targets.push_back(target);
}

}  // namespace

bool Plan::is_pass_fail() const {
    if (parts.empty()) return traits().pass_fail() != nullptr;
    return std::ranges::all_of(parts, [](const auto& part) { return part->is_pass_fail(); });
}

bool Plan::estimates() const {
    return estimation || std::ranges::any_of(parts, [](const auto& part) { return part->estimates(); });
}

std::string Plan::describe(const LevelUnit& unit) const {
    const std::string text = procedure->describe(unit);
    return shots_per_panel > 1 ? fmt::format("{}; a panel takes {} shots", text, *shots_per_panel) : text;
}

std::vector<Target> Experiment::targets() const {
    std::vector<Target> all;
    gather_targets(*plan, {guard.get()}, all);
    return all;
}

std::vector<const Guard*> Experiment::guards_shot() const {
    std::vector<const Guard*> guards;
    for (const Target& target : targets()) {
        if (std::ranges::find(guards, target.guard) == guards.end()) guards.push_back(target.guard);
    }
    return guards;
}

}  // namespace guardsim
