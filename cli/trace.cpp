#include "sim/engine/trace.hpp"

#include <fmt/format.h>

#include "cli/command.hpp"
#include "planners/plan_keys.hpp"
#include "scenarios/lists.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"
#include "sim/size_limits.hpp"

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

std::vector<std::string> conclusions(const Trace& trace, const Plan& plan) {
    if (trace.next_level) return {"The last row is the next shot."};
    std::vector<std::string> lines;
    for (std::size_t e = 0; e < trace.estimates.size(); ++e) {
        const Estimator& estimator = *plan.estimation->estimators[e];
        const Estimate& estimate = trace.estimates[e];
        std::string text =
            estimate.exists() ? joules(estimate.ir) : fmt::format("no estimate, since {}", estimate.missing);
        if (estimate.exists() && estimator.has_sd())
            text = fmt::format("IR {}, IR50 {}, sd {}", text, joules(estimate.ir50), joules(estimate.sd));
        if (const double lower = estimate.ir_limits.lower; !std::isnan(lower))
            text += "; the IR's lower limit is " + (std::isinf(lower) ? "unbounded" : joules(lower));
        lines.push_back(fmt::format("{}: {}.", estimator.name, text));
    }
    constexpr std::array verdicts{"accept", "reject", "undecided"};
    lines.push_back(fmt::format("Verdict: {}.", verdicts[static_cast<std::size_t>(trace.verdict)]));
    return lines;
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
        trace = trace_outcomes(experiment, outcomes);
        if (trace.shots.size() < outcomes.size()) {
            throw InputError(fmt::format("--outcomes: {} were given, but the plan ends after {}",
                                         outcomes.size(),
                                         counted(static_cast<int>(trace.shots.size()), "shot")));
        }
    }

    Table table{experiment.plan->name + ": levels in J; 1 is a failure", {"shot", "level", "failed"}};
    const auto add_row = [&](double level, Cell outcome) {
        table.rows.push_back(
            {Cell::whole(std::ssize(table.rows) + 1), Cell::fixed(level, 2), std::move(outcome)});
    };
    for (const Shot& shot : trace.shots) add_row(shot.level, Cell::whole(shot.failed ? 1 : 0));
    if (trace.next_level) add_row(*trace.next_level, Cell());
    if (!is_for_programs(format)) table.notes = conclusions(trace, *experiment.plan);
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
