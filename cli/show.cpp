#include <fmt/format.h>

#include <algorithm>

#include "cli/command.hpp"
#include "output/files/result_file.hpp"
#include "output/summary.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"

namespace guardsim {
namespace {

using NameOf = std::function<const std::string&(const PlanResults&, const Series&)>;

/// Keeps the series that the option names. Those with no such name stay if `keeps_unnamed`.
void filter(Results& results, const Arguments& arguments, const std::string& option, const NameOf& name_of,
            bool keeps_unnamed = false) {
    if (!arguments.has(option)) return;
    std::vector<std::string> known;
    for (const PlanResults& plan : results.plans) {
        for (const Series& series : plan.series) {
            const std::string& name = name_of(plan, series);
            if (!name.empty() && std::ranges::find(known, name) == known.end()) known.push_back(name);
        }
    }
    const std::vector<std::string> wanted = arguments.items(option);
    for (const std::string& name : wanted) {
        if (std::ranges::find(known, name) != known.end()) continue;
        throw InputError(fmt::format("{}: {} {}: there is none of that name; {}", arguments.text("FILE"),
                                     option, in_quotes(name), suggestion(name, known)));
    }
    for (PlanResults& plan : results.plans) {
        const auto is_wanted = [&](const Series& series) {
            return std::ranges::find(wanted, name_of(plan, series)) != wanted.end();
        };
        const bool has_any = std::ranges::any_of(plan.series, is_wanted);
        std::erase_if(plan.series, [&](const Series& series) {
            return !is_wanted(series) && !(has_any && keeps_unnamed && name_of(plan, series).empty());
        });
    }
    std::erase_if(results.plans, [](const PlanResults& plan) { return plan.series.empty(); });
}

/// A file's figures are shown even if its scenario cannot be read here, as when it needs too much memory.
std::optional<Study> study_of(const Results& results) {
    try {
        return Scenario::from_text(results.scenario, "the stored scenario").study();
    } catch (const InputError&) {
        return std::nullopt;
    }
}

int show(const Arguments& arguments) {
    const Format format = arguments.format();
    Results results = read_result_file(arguments.text("FILE"));
    if (arguments.has("--scenario")) {
        fmt::print("{}", results.scenario);
        return 0;
    }
    const bool in_rows = is_for_programs(format) || arguments.has("--metric") || arguments.has("--quantity");
    filter(results, arguments, "--plan",
           [](const PlanResults& plan, const Series&) -> auto& { return plan.name; });
    filter(
        results, arguments, "--estimator",
        [](const PlanResults&, const Series& series) -> auto& { return series.estimator; }, !in_rows);
    filter(results, arguments, "--quantity",
           [](const PlanResults&, const Series& series) -> auto& { return series.quantity; });
    filter(results, arguments, "--metric",
           [](const PlanResults&, const Series& series) -> auto& { return series.metric; });
    if (in_rows) {
        print_table(figure_rows(results), format);
    } else {
        const std::optional<Study> study = study_of(results);
        print_results(results, study ? &*study : nullptr, format);
    }
    return 0;
}

}  // namespace

Command show_command() {
    using enum Option::Use;
    return {"show",
            "Print a result file: a summary, or with csv, json or --metric one figure a row",
            "guardsim show results.h5 --plan neyer --metric accept,mean_shots --format markdown",
            {{"FILE", "", "A result file", required},
             {"--plan", "NAMES", "Only these plans", repeated},
             {"--estimator", "NAMES", "Only these estimators", repeated},
             {"--quantity", "NAMES", "Only these of ir, ir50 and sd", repeated},
             {"--metric", "NAMES", "Only these metrics", repeated},
             {"--scenario", "", "Print the stored scenario instead"},
             options::format()},
            show};
}

}  // namespace guardsim
