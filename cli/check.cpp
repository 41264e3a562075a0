#include <fmt/format.h>

#include <algorithm>

#include "cli/command.hpp"
#include "cli/following.hpp"
#include "output/rounding.hpp"
#include "output/sweep_grid.hpp"
#include "planners/plan_keys.hpp"
#include "sim/study/simulate.hpp"

namespace guardsim {
namespace {

/// A script's mistakes show only when it runs. Says whether there was any to try.
bool try_scripts(const Arguments& arguments, const Scenario& scenario) {
    constexpr std::size_t most_points = 5;
    const Study study = scenario.study();
    bool has_scripts = false;
    for (std::size_t plan = 0; plan < study.plans.size(); ++plan) {
        if (!study.experiment(0, plan).plan->is_scripted()) continue;
        has_scripts = true;
        for (const std::size_t point : thinned(first_indices(study.points), most_points)) {
            try {
                simulate(study.experiment(point, plan), study.plans[plan],
                         {study.seed, 0, std::min<std::int64_t>(batch_size, study.replications)});
            } catch (RuleMistake& mistake) {
                mistake.cell = point * study.plans.size() + plan;
                throw with_trace_command(mistake, arguments, scenario);
            }
        }
    }
    return has_scripts;
}

int check(const Arguments& arguments) {
    const Format format = arguments.format();
    const Scenario scenario = arguments.scenario();
    const Study study = scenario.study();
    Table table{scenario.title(), {"plan", "kind", "max_shots", "estimators"}};
    for (std::size_t p = 0; p < study.plans.size(); ++p) {
        const std::shared_ptr<const Plan> plan = scenario.experiment(0, p).plan;
        std::string estimators;
        for (const Estimator* estimator : study.plans[p].estimators)
            estimators += (estimators.empty() ? "" : " ") + std::string(estimator->name);
        table.rows.push_back({plan->name, plan->kind, Cell::whole(plan->traits().max_shots), estimators});
    }
    if (try_scripts(arguments, scenario))
        table.notes.emplace_back(
            "The scripts made no mistake in a few trial tests; a rarer one would show in the run.");
    const CentralTruth& truth = scenario.truth().front();
    const std::shared_ptr<const Guard> guard = scenario.conditions(0).guard;
    if (!std::isnan(truth.ir)) {
        table.notes.push_back(fmt::format("The {}guard{} has an IR of {}, an IR50 of {} and an sd of {}.",
                                          guard->varies() ? "central " : "",
                                          study.points > 1 ? " at the first sweep point" : "",
                                          scenario.unit().text(truth.ir), scenario.unit().text(truth.ir50),
                                          scenario.unit().text(truth.sd)));
    }
    if (guard && guard->is_uncertain()) {
        table.notes.push_back(fmt::format(
            "Each replication draws its {} from what {:.0f} shots leave possible, assuming {}.",
            guard->anchor ? "sd" : "mean and sd", guard->uncertainty->shots,
            Prior{guard->uncertainty->sd_min, guard->uncertainty->sd_max}.describe(scenario.unit())));
    }
    table.notes.push_back(
        fmt::format("{} is valid: {} at {}, {} replications each.", arguments.text("SCENARIO"),
                    counted(static_cast<int>(study.plans.size()), "plan"),
                    counted(static_cast<int>(study.points), "sweep point"), with_commas(study.replications)));
    print_table(table, format);
    return 0;
}

}  // namespace

Command check_command() {
    return {
        "check",
        "Check a scenario at every sweep point, without running it",
        "guardsim check four-ways.toml",
        {options::scenario(), options::replications(), options::seed(), options::set(), options::format()},
        check};
}

}  // namespace guardsim
