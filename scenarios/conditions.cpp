#include "scenarios/conditions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "scenarios/uncertain_guard.hpp"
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

/// In a study of speeds it is a spread like any other.
double read_speed_scatter(Section& section, std::string_view key, const Rig& rig) {
    if (rig.unit.kind == LevelUnit::Kind::speed) return section.spread_or(key, Sign::not_negative, 0);
    const double sd = section.measure_or(key, Dimension::speed, Sign::not_negative, 0);
    if (sd > 0 && std::isnan(rig.mass)) section.refuse(key, "a speed needs the projectile's mass, rig.mass");
    return sd;
}

Rig read_rig(Section section) {
    Rig rig;
    rig.unit = section.reading().unit;
    for (const std::string_view key : {"velocity_sd", "velocity_error_sd", "angle_sd"}) {
        if (rig.unit.kind == LevelUnit::Kind::other && section.has(key)) {
            section.refuse(
                key, fmt::format("is about a projectile's flight, which says nothing of a level in {}; it "
                                 "needs a study whose unit is J, kJ, m/s, km/s or ft/s",
                                 rig.unit.symbol));
        }
    }
    rig.mass = section.measure_or("mass", Dimension::mass, Sign::positive, no_value);
    rig.resolution = section.spread_or("resolution", Sign::not_negative, 0);
    const std::string_view min_key = section.spelling("min_energy");
    const std::string_view max_key = section.spelling("max_energy");
    if (section.has(min_key)) rig.min_level = section.level(min_key, rig.mass);
    if (section.has(max_key)) rig.max_level = section.level(max_key, rig.mass);
    rig.angle_sd = section.measure_or("angle_sd", Dimension::angle, Sign::not_negative, 0);
    std::tie(rig.miss_probability, rig.miss_factor) =
        read_share_and_factor(section, "miss_probability", "miss_factor");
    rig.bias_sd = section.measure_or("bias_sd", Dimension::none, Sign::not_negative, 0);
    rig.reading_sd = section.spread_or("reading_sd", Sign::not_negative, 0);
    section.has("velocity_sd");
    section.has("velocity_error_sd");
    section.finish();  // first, since a misspelt mass is the likely cause of a missing one
    rig.velocity_sd = read_speed_scatter(section, "velocity_sd", rig);
    rig.velocity_error_sd = read_speed_scatter(section, "velocity_error_sd", rig);

    if (rig.min_level >= rig.max_level)
        section.refuse(max_key,
                       fmt::format("must be above {}, which is {}", min_key, rig.unit.text(rig.min_level)));
    if (rig.angle_sd > 90) section.refuse("angle_sd", "must be at most 90 degrees");
    if (rig.bias_sd >= 1)
        section.refuse("bias_sd", "is a share of the level, such as 0.03 or \"3%\", and must be below 1");
    return rig;
}

Requirement read_requirement(Section section, const Rig& rig) {
    Requirement requirement;
    const std::string_view key = section.spelling("energy");
    if (section.has(key)) requirement.level = section.level(key, rig.mass);
    if (section.has("ir_probability"))
        requirement.ir_probability = section.probability("ir_probability", true);
    section.finish();
    if (requirement.level == 0) section.refuse(key, "must be above zero");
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
    const double sd = moments.spread("sd", Sign::positive);
    if (mean == 0) moments.refuse("mean", "must be above zero");
    if (sd < 1e-10 * mean) moments.refuse("sd", "is too small to be told from zero beside the mean");
    if (family.logarithmic && sd > 100 * mean)
        moments.refuse("sd", "is above the limit of 100 times the mean");
    return Curve::with_moments(family, mean, sd);
}

std::shared_ptr<const Guard> read_guard(Section section, std::string name, const Conditions& conditions) {
    Guard guard;
    guard.name = std::move(name);
    guard.lot_sd = section.spread_or("lot_sd", Sign::not_negative, 0);
    std::tie(guard.flaw_share, guard.flaw_factor) =
        read_share_and_factor(section, "flaw_share", "flaw_factor");
    guard.panel_correlation = section.measure_or("panel_correlation", Dimension::none, Sign::any, 0);
    if (guard.panel_correlation < 0 || guard.panel_correlation > 1)
        section.refuse("panel_correlation", "must be a correlation from 0 to 1");
    guard.hit_factor = section.measure_or("hit_factor", Dimension::none, Sign::positive, 1);
    section.text_or("fitted_to", "");  // a note for people
    section.has("log");                // already replaced by its fit; asked for so that a slip finds it

    bool has_curve = !section.has("failure_probability");
    for (const std::string_view key : {"distribution", "mean", "sd", "fitted"}) has_curve |= section.has(key);
    const bool is_uncertain = section.flag("uncertain");
    has_curve |= is_uncertain;
    for (const std::string_view key : {"fitted_shots", "sd_min", "sd_max"}) {
        if (section.has(key) && !is_uncertain)
            section.refuse(key, "is only for a guard with uncertain = true");
    }
    section.finish();
    if (!has_curve) {
        guard.bare_probability = section.probability("failure_probability", false);
        if (guard.lot_sd > 0 || guard.flaw_share > 0 || guard.hit_factor != 1) {
            section.refuse(guard.lot_sd > 0       ? "lot_sd"
                           : guard.flaw_share > 0 ? "flaw_share"
                                                  : "hit_factor",
                           "needs a distribution, but this guard has only a failure_probability");
        }
        return std::make_shared<const Guard>(std::move(guard));
    }
    if (is_uncertain) {
        read_uncertain_curve(section, read_family(section), guard);
    } else {
        guard.curve = read_curve(section, conditions.rig);
    }
    if (section.has("failure_probability")) {
        if (std::isnan(conditions.requirement.level))
            section.refuse("failure_probability", "to move a distribution, it needs requirement.energy");
        guard.move_to(section.probability("failure_probability", true), conditions.requirement.level);
    }
    return std::make_shared<const Guard>(std::move(guard));
}

}  // namespace

std::vector<std::string_view> disturbances(const Rig& rig, double level) {
    std::vector<std::string_view> keys;
    if (rig.velocity_sd > 0) keys.emplace_back("velocity_sd");
    if (rig.velocity_error_sd > 0) keys.emplace_back("velocity_error_sd");
    if (rig.angle_sd > 0) keys.emplace_back("angle_sd");
    if (rig.misses()) keys.emplace_back("miss_probability");
    if (rig.bias_sd > 0) keys.emplace_back("bias_sd");
    if (std::abs(rig.round(level) - level) > 1e-12 * level) keys.emplace_back("resolution");
    if (level < rig.min_level) keys.emplace_back("min_energy");
    if (level > rig.max_level) keys.emplace_back("max_energy");
    return keys;
}

const Family& read_family(Section& guard) {
    std::array<std::string_view, families.size()> names;
    std::ranges::transform(families, names.begin(), &Family::name);
    return families[guard.has("distribution") ? guard.choice("distribution", names) : 0];
}

bool is_name(std::string_view name) {
    const auto plain = [](unsigned char c) { return c < 128 && std::isalnum(c) != 0; };
    return !name.empty() && name.size() <= 100 && plain(name[0]) &&
           std::ranges::all_of(name, [&](char c) { return plain(c) || c == '-' || c == '_'; });
}

void check_name(const Section& parent, const std::string& name) {
    if (!is_name(name)) parent.refuse(name, fmt::format("{}; free text goes in a plan's label", name_rule));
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
