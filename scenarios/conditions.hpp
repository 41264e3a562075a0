// The tables [rig], [requirement], [guard] and [guards.NAME].
#pragma once

#include <memory>

#include "scenarios/section.hpp"
#include "sim/rig.hpp"

namespace guardsim {

/// All of one sweep point but its plans.
struct Conditions {
    Rig rig;
    Requirement requirement;
    std::shared_ptr<const Guard> guard;  // null if the file has no [guard]
    std::vector<std::shared_ptr<const Guard>> named_guards;
};

Conditions read_conditions(Section& root);

/// The keys of the rig that change what a shot at `level` does, or what is recorded of it.
std::vector<std::string_view> disturbances(const Rig& rig, double level);

/// The guard's `distribution`, which is normal by default.
const Family& read_family(Section& guard);

constexpr std::string_view name_rule = "a name is a letter or digit, then up to 99 of those, - and _";
bool is_name(std::string_view name);
/// Refuses a table's name that breaks that rule.
void check_name(const Section& parent, const std::string& name);

}  // namespace guardsim
