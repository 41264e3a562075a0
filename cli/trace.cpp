#include <fmt/format.h>

#include "cli/command.hpp"
#include "cli/following.hpp"
#include "output/trace_tables.hpp"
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

Trace follow(const Arguments& arguments, const Scenario& scenario, const Experiment& experiment,
             std::vector<std::string>& printed) {
    if (arguments.has("--replication")) {
        if (arguments.has("--guess"))
            throw InputError("--guess goes with --outcomes; a replication draws its own");
        const std::int64_t replication = arguments.integer("--replication", 1, size_limit::replications);
        try {
            return trace_replication(experiment, scenario.study().seed, replication - 1, &printed);
        } catch (const RuleMistake& mistake) {
            throw InputError(fmt::format("{} (in replication {})", mistake.what(), replication));
        }
    }
    const GivenShots given{
        arguments.parsed("--outcomes", parse_outcomes), {}, read_guess(arguments, experiment)};
    Trace trace = trace_given(experiment, given, &printed);
    if (trace.shots.size() < given.failed.size()) {
        throw InputError(fmt::format("--outcomes: {} were given, but the plan ends after {}",
                                     given.failed.size(),
                                     counted(static_cast<int>(trace.shots.size()), "shot")));
    }
    return trace;
}

int trace_plan(const Arguments& arguments) {
    const Format format = arguments.format();
    if (arguments.has("--replication") == arguments.has("--outcomes"))
        throw InputError("trace needs either --replication or --outcomes");
    const Scenario scenario = arguments.scenario();
    const Experiment experiment = scenario.experiment(0, scenario.plan_index(arguments.text("--plan")));
    std::vector<std::string> printed;
    const auto show_printed = [&] {
        if (!printed.empty()) print_paragraph(printed, format);
    };
    Trace trace;
    try {
        trace = follow(arguments, scenario, experiment, printed);
    } catch (const InputError&) {
        show_printed();
        throw;
    }
    show_printed();

    Table table = shot_table(trace, experiment);
    if (!is_for_programs(format)) {
        table.notes = trace.next_level ? std::vector<std::string>{"The last row is the next shot."}
                                       : conclusions(trace, experiment);
        if (trace.guess)
            table.notes.insert(table.notes.begin(), fmt::format("The median was guessed to be {}.",
                                                                scenario.unit().text(*trace.guess)));
    }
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
             guess_option(),
             options::seed(),
             options::set(),
             options::format()},
            trace_plan};
}

}  // namespace guardsim
