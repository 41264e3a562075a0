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

bool Plan::has_stop_rule() const {
    return (traits().estimating() != nullptr && traits().estimating()->has_stop_rule) ||
           std::ranges::any_of(parts, [](const auto& part) { return part->has_stop_rule(); });
}

bool Plan::is_scripted() const {
    return traits().is_scripted() ||
           std::ranges::any_of(parts, [](const auto& part) { return part->is_scripted(); });
}

std::string Plan::describe(const LevelUnit& unit) const {
    std::string text = procedure->describe(unit);
    if (shots_per_panel > 1) text += fmt::format("; a panel takes {} shots", *shots_per_panel);
    if (estimation && estimation->uses_posterior() && !traits().estimating()->prior)
        text += "; its posterior assumes " + estimation->settings.prior.describe(unit);
    return text;
}

bool Estimation::uses_posterior() const {
    return std::ranges::any_of(estimators,
                               [&](const Estimator* one) { return one->uses_posterior(settings.limits); });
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
