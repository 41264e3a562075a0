#include "output/trace_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/rounding.hpp"
#include "planners/plan_keys.hpp"
#include "sim/estimators/posterior.hpp"
#include "sim/projectile.hpp"
#include "sim/tally/figures.hpp"

namespace guardsim {
namespace {

/// " (63.2 m/s)", where a mass converts the level.
std::string in_other_measure(double level, const Rig& rig) {
    if (std::isnan(rig.mass) || rig.unit.kind == LevelUnit::Kind::other) return {};
    const double mass = rig.unit.scaled_mass(rig.mass);
    return rig.unit.kind == LevelUnit::Kind::energy ? fmt::format(" ({:.5g} m/s)", speed_of(level, mass))
                                                    : fmt::format(" ({:.5g} J)", kinetic_energy(level, mass));
}

/// Within four sds of the recorded speed, and the rounding of a level that was typed with three digits.
bool rig_explains(const Rig& rig, double aim, double level) {
    const double scatter = 4 * std::hypot(rig.velocity_sd, rig.velocity_error_sd);
    const double low = scatter > 0 ? rig.with_speed_error(aim, -scatter) : aim;
    const double high = scatter > 0 ? rig.with_speed_error(aim, scatter) : aim;
    return level >= low * 0.995 && level <= high * 1.005;
}

}  // namespace

std::vector<std::string> conclusions(const Trace& trace, const Experiment& experiment) {
    const Plan& plan = *experiment.plan;
    const LevelUnit& unit = experiment.rig.unit;
    std::vector<ShotGroup> groups;
    groups.reserve(trace.shots.size());
    for (const Shot& shot : trace.shots) groups.push_back({shot.level, 1, shot.failed ? 1.0 : 0.0});
    std::vector<std::string> lines;
    if (trace.stop_unmet) lines.emplace_back("The shots ran out before the stop rule was met.");
    for (std::size_t e = 0; e < trace.estimates.size(); ++e) {
        const Estimator& estimator = *plan.estimation->estimators[e];
        const EstimatorSettings& settings = plan.estimation->settings;
        const Estimate& estimate = trace.estimates[e];
        std::string text = estimate.exists() ? unit.text(estimate.ir)
                                             : fmt::format("no estimate, since {}", estimate.missing);
        if (estimate.exists() && estimator.has_sd())
            text =
                fmt::format("IR {}, IR50 {}, sd {}", text, unit.text(estimate.ir50), unit.text(estimate.sd));
        if (const double lower = estimate.ir_limits.lower; !std::isnan(lower))
            text += "; the IR's lower limit is " + (std::isinf(lower) ? "unbounded" : unit.text(lower));
        if (estimate.exists() && estimator.uses_posterior(settings.limits)) {
            text += "; the posterior assumes " +
                    settled_prior(*estimator.family, groups, settings.prior).describe(unit);
            if (estimate.leans_on_sd_max) text += ", and leans on that upper bound";
        }
        lines.push_back(fmt::format("{}: {}.", estimator.name, text));
    }
    for (std::size_t r = 0; r < trace.records.size(); ++r) {
        if (!std::isnan(trace.records[r]))
            lines.push_back(fmt::format("Recorded: {} = {:g}.", plan.traits().records[r], trace.records[r]));
    }
    lines.push_back(fmt::format("Verdict: {}.", verdict_names[static_cast<std::size_t>(trace.verdict)]));
    return lines;
}

Table shot_table(const Trace& trace, const Experiment& experiment) {
    const bool has_panels = PlanShape::of(experiment).panels == PlanShape::Panels::counted;
    const bool has_readings =
        std::ranges::any_of(trace.shots, [](const TracedShot& shot) { return !std::isnan(shot.reading); });
    Table table{
        fmt::format("{}: levels in {}; 1 is a failure", experiment.plan->name, experiment.rig.unit.symbol),
        {"shot", "level", "failed"}};
    if (has_panels) table.columns.emplace_back("panel");
    if (has_readings) table.columns.emplace_back("reading");
    double highest = trace.next_level.value_or(0);
    for (const Shot& shot : trace.shots) highest = std::max(highest, shot.level);
    const int decimals = highest > 0 ? std::max(decimals_for_digits(highest, 4), 2) : 2;
    const auto add_row = [&](double level) -> Row& {
        return table.rows.emplace_back(
            Row{Cell::whole(std::ssize(table.rows) + 1), Cell::fixed(level, decimals)});
    };
    for (const TracedShot& shot : trace.shots) {
        Row& row = add_row(shot.level);
        row.push_back(Cell::whole(shot.failed ? 1 : 0));
        if (has_panels) row.push_back(Cell::whole(shot.panel));
        if (has_readings) row.push_back(Cell::fixed(shot.reading, decimals));
    }
    if (trace.next_level) add_row(*trace.next_level).resize(table.columns.size());
    return table;
}

Table next_table(const Trace& trace, const Experiment& experiment) {
    const Rig& rig = experiment.rig;
    Table table{fmt::format("{}, after {}", experiment.plan->name,
                            counted(static_cast<int>(trace.shots.size()), "shot")),
                {"action", "level"}};
    if (!trace.next_level) {
        table.rows.push_back({verdict_names[static_cast<std::size_t>(trace.verdict)], Cell(no_value, "")});
        table.notes = conclusions(trace, experiment);
        return table;
    }
    const double level = *trace.next_level;
    // A scenario that has only failure probabilities need not say what the required level is.
    const bool is_known = !std::isnan(level);
    table.rows.push_back({"shoot", Cell(level, is_known ? rig.unit.text(level) : "")});
    const bool shares_panels = PlanShape::of(experiment).panels == PlanShape::Panels::counted;
    table.notes.push_back(
        fmt::format("Fire shot {} at {}{}{}.", trace.shots.size() + 1,
                    is_known ? rig.unit.text(level) + in_other_measure(level, rig) : "the required level",
                    !shares_panels              ? ""
                    : trace.next_panel_is_fresh ? ", on a fresh panel"
                                                : ", on the same panel",
                    trace.next_lot_is_fresh ? ", from a fresh lot" : ""));
    if (!trace.part.empty())
        table.notes.push_back(
            fmt::format("It {} the part {}.", trace.next_opens_part ? "begins" : "belongs to", trace.part));
    if (trace.shots_left_in_volley > 1)
        table.notes.push_back(fmt::format("Whatever its outcome, {} will follow at that level.",
                                          counted(trace.shots_left_in_volley - 1, "more shot")));
    return table;
}

std::vector<std::string> departures(const Trace& trace, const Experiment& experiment, std::size_t logged) {
    constexpr int most_named = 5;
    const Rig& rig = experiment.rig;
    std::vector<std::string> warnings;
    int count = 0;
    for (std::size_t i = 0; i < trace.shots.size(); ++i) {
        const TracedShot& shot = trace.shots[i];
        if (std::isnan(shot.aim) || rig_explains(rig, shot.aim, shot.level) || ++count > most_named) continue;
        warnings.push_back(fmt::format(
            "shot {} was at {}, but the plan aimed at {}, and the rig's scatter does not explain that", i + 1,
            rig.unit.text(shot.level), rig.unit.text(shot.aim)));
    }
    if (count > most_named) warnings.push_back(fmt::format("{} shots in all depart from the plan", count));
    if (count > 0) warnings.back() += "; the plan's risks hold only for a test that follows it";
    if (logged > trace.shots.size()) {
        warnings.push_back(
            fmt::format("the plan ended after {}, but the log goes on to {}; the later ones are not counted",
                        counted(static_cast<int>(trace.shots.size()), "shot"), logged));
    }
    return warnings;
}

}  // namespace guardsim
