#include "scenarios/conditions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "sim/size_limits.hpp"

namespace guardsim {
namespace {

/// A share, and the factor that applies to it. A share above zero needs its factor.
std::pair<double, double> read_share_and_factor(Section& section, std::string_view share_key,
                                                std::string_view factor_key) {
    const double share = section.has(share_key) ? section.probability(share_key, false) : 0;
    const bool has_factor = section.has(factor_key);
    return {share,
            share > 0 || has_factor ? section.measure(factor_key, Dimension::none, Sign::positive) : 1};
}

Rig read_rig(Section section) {
    Rig rig;
    rig.mass = section.measure_or("mass", Dimension::mass, Sign::positive, no_value);
    rig.resolution = section.measure_or("resolution", Dimension::energy, Sign::not_negative, 0);
    if (section.has("min_energy")) rig.min_level = section.level("min_energy", rig.mass);
    if (section.has("max_energy")) rig.max_level = section.level("max_energy", rig.mass);
    rig.velocity_sd = section.measure_or("velocity_sd", Dimension::speed, Sign::not_negative, 0);
    rig.velocity_error_sd = section.measure_or("velocity_error_sd", Dimension::speed, Sign::not_negative, 0);
    rig.angle_sd = section.measure_or("angle_sd", Dimension::angle, Sign::not_negative, 0);
    std::tie(rig.miss_probability, rig.miss_factor) =
        read_share_and_factor(section, "miss_probability", "miss_factor");
    section.finish();

    if (rig.min_level >= rig.max_level)
        section.refuse("max_energy", fmt::format("must be above min_energy, which is {:g} J", rig.min_level));
    if (rig.angle_sd > 90) section.refuse("angle_sd", "must be at most 90 degrees");
    if (std::isnan(rig.mass) && rig.velocity_sd + rig.velocity_error_sd > 0) {
        section.refuse(rig.velocity_sd > 0 ? "velocity_sd" : "velocity_error_sd",
                       "a speed needs the projectile's mass, rig.mass");
    }
    return rig;
}

Requirement read_requirement(Section section, const Rig& rig) {
    Requirement requirement;
    if (section.has("energy")) requirement.level = section.level("energy", rig.mass);
    if (section.has("ir_probability"))
        requirement.ir_probability = section.probability("ir_probability", true);
    section.finish();
    if (requirement.level == 0) section.refuse("energy", "must be above zero");
    return requirement;
}

Curve read_curve(Section& guard, const Rig& rig) {
    const Family& family = read_family(guard);
    // `fitted` stands for a shot log where the distribution is swept.
    Section fitted = guard.subsection("fitted");
    Section of_family = fitted.subsection(family.name);
    Section& moments = fitted.table() != nullptr ? of_family : guard;
    const bool mean_is_free = guard.has("failure_probability") && !family.logarithmic && !moments.has("mean");
    const double mean = mean_is_free ? 1 : moments.level("mean", rig.mass);
    const double sd = moments.measure("sd", Dimension::energy, Sign::positive);
    if (mean == 0) moments.refuse("mean", "must be above zero");
    if (sd < 1e-10 * mean) moments.refuse("sd", "is too small to be told from zero beside the mean");
    if (family.logarithmic && sd > 100 * mean)
        moments.refuse("sd", "is above the limit of 100 times the mean");
    return Curve::with_moments(family, mean, sd);
}

std::shared_ptr<const Guard> read_guard(Section section, std::string name, const Conditions& conditions) {
    Guard guard;
    guard.name = std::move(name);
    guard.lot_sd = section.measure_or("lot_sd", Dimension::energy, Sign::not_negative, 0);
    std::tie(guard.flaw_share, guard.flaw_factor) =
        read_share_and_factor(section, "flaw_share", "flaw_factor");
    section.text_or("fitted_to", "");  // a note for people
    section.has("log");                // already replaced by its fit; asked for so that a slip finds it

    bool has_curve = !section.has("failure_probability");
    for (const std::string_view key : {"distribution", "mean", "sd", "fitted"}) has_curve |= section.has(key);
    section.finish();
    if (!has_curve) {
        guard.bare_probability = section.probability("failure_probability", false);
        if (guard.lot_sd > 0 || guard.flaw_share > 0) {
            section.refuse(guard.lot_sd > 0 ? "lot_sd" : "flaw_share",
                           "needs a distribution, but this guard has only a failure_probability");
        }
        return std::make_shared<const Guard>(std::move(guard));
    }
    guard.curve = read_curve(section, conditions.rig);
    if (section.has("failure_probability")) {
        if (std::isnan(conditions.requirement.level))
            section.refuse("failure_probability", "to move a distribution, it needs requirement.energy");
        guard.move_to(section.probability("failure_probability", true), conditions.requirement.level);
    }
    return std::make_shared<const Guard>(std::move(guard));
}

}  // namespace

const Family& read_family(Section& guard) {
    std::array<std::string_view, families.size()> names;
    std::ranges::transform(families, names.begin(), &Family::name);
    return families[guard.has("distribution") ? guard.choice("distribution", names) : 0];
}

void check_name(const Section& parent, const std::string& name) {
    const auto plain = [](unsigned char c) { return c < 128 && std::isalnum(c) != 0; };
    if (name.empty() || name.size() > 100 || !plain(name[0]) ||
        !std::ranges::all_of(name, [&](char c) { return plain(c) || c == '-' || c == '_'; })) {
        parent.refuse(
            name,
            "a name is a letter or digit, then up to 99 of those, - and _; free text goes in a plan's label");
    }
}

Conditions read_conditions(Section& root) {
    Conditions conditions;
    conditions.rig = read_rig(root.subsection("rig"));
    conditions.requirement = read_requirement(root.subsection("requirement"), conditions.rig);
    if (root.has("guard")) conditions.guard = read_guard(root.subsection("guard"), "", conditions);
    Section guards = root.subsection("guards");
    if (guards.table() == nullptr) return conditions;
    if (guards.table()->items.size() > size_limit::plans)
        root.refuse("guards", fmt::format("more than the limit of {} guards", size_limit::plans));
    for (const Node& entry : guards.table()->items) {
        check_name(guards, entry.key);
        conditions.named_guards.push_back(read_guard(guards.subsection(entry.key), entry.key, conditions));
    }
    return conditions;
}

}  // namespace guardsim
