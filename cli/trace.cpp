#include "sim/engine/trace.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cli/command.hpp"
#include "output/rounding.hpp"
#include "planners/plan_keys.hpp"
#include "scenarios/lists.hpp"
#include "scenarios/words.hpp"
#include "sim/estimators/posterior.hpp"
#include "sim/input_error.hpp"
#include "sim/size_limits.hpp"
#include "sim/tally/figures.hpp"

namespace guardsim {
namespace {

std::vector<bool> parse_outcomes(std::string_view text) {
    std::vector<bool> outcomes;
    if (trimmed(text).empty()) return outcomes;
    for (const std::string_view item : split_list(text)) {
        if (item != "0" && item != "1")
            throw InputError(fmt::format("{} is neither 0, a pass, nor 1, a failure", in_quotes(item)));
        outcomes.push_back(item == "1");
    }
    return outcomes;
}

std::vector<std::string> conclusions(const Trace& trace, const Plan& plan, const LevelUnit& unit) {
    if (trace.next_level) return {"The last row is the next shot."};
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
    constexpr std::array verdicts{"accept", "reject", "undecided"};
    lines.push_back(fmt::format("Verdict: {}.", verdicts[static_cast<std::size_t>(trace.verdict)]));
    return lines;
}

/// The columns `panel` and `reading` appear only for a plan that has use for them.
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

int trace_plan(const Arguments& arguments) {
    const Format format = arguments.format();
    if (arguments.has("--replication") == arguments.has("--outcomes"))
        throw InputError("trace needs either --replication or --outcomes");
    const Scenario scenario = arguments.scenario();
    const Experiment experiment = scenario.experiment(0, scenario.plan_index(arguments.text("--plan")));
    Trace trace;
    if (arguments.has("--replication")) {
        trace = trace_replication(experiment, scenario.study().seed,
                                  arguments.integer("--replication", 1, size_limit::replications) - 1);
    } else {
        const std::vector<bool> outcomes = arguments.parsed("--outcomes", parse_outcomes);
        Arguments::blame("--outcomes", arguments.text("--outcomes"),
                         [&] { trace = trace_outcomes(experiment, outcomes); });
        if (trace.shots.size() < outcomes.size()) {
            throw InputError(fmt::format("--outcomes: {} were given, but the plan ends after {}",
                                         outcomes.size(),
                                         counted(static_cast<int>(trace.shots.size()), "shot")));
        }
    }

    Table table = shot_table(trace, experiment);
    if (!is_for_programs(format)) table.notes = conclusions(trace, *experiment.plan, scenario.unit());
    print_table(table, format);
    return 0;
}

}  // namespace

Command trace_command() {
    return {"trace",
            "Follow one test shot by shot, at the first sweep point",
            "guardsim trace four-ways.toml --plan neyer --outcomes 0,1,1",
            {options::scenario(),
             {"--plan", "NAME", "The plan to follow", Option::Use::required},
             {"--replication", "R", "Replay this simulated test; they count from 1"},
             {"--outcomes", "LIST", "Give the plan these outcomes (1 is a failure), and see its next shot"},
             options::seed(),
             options::set(),
             options::format()},
            trace_plan};
}

}  // namespace guardsim
