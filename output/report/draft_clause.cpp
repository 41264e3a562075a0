#include "output/report/draft_clause.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "planners/design/overview.hpp"
#include "planners/plan_keys.hpp"

namespace guardsim::report {
namespace {

std::string sampling(const Experiment& experiment, int most_panels) {
    const int shots = experiment.target().shots_per_panel;
    return fmt::format("Up to {} shall be drawn at random from one lot. Each shall take {}.",
                       counted(most_panels, "panel"),
                       shots == 1 ? "one shot" : fmt::format("{} shots before the next is begun", shots));
}

std::string firing(const DesignAnswer& answer, const FoundPlan& found, const Experiment& experiment) {
    const LevelUnit& unit = experiment.rig.unit;
    if (found.counting() == nullptr) {
        const bool guesses = experiment.plan->estimation && experiment.plan->estimation->guess_error;
        if (!answer.has_scenario)
            return fmt::format("A reading shall be taken from each of {} at the required level.",
                               counted(experiment.plan->traits().max_shots, "shot"));
        return fmt::format(
            "The laboratory shall follow this procedure. {}.{}", experiment.plan->procedure->describe(unit),
            guesses ? " These levels shall all be moved together, to centre on its own guess of the median."
                    : "");
    }
    const double level = level_of(answer, found);
    return fmt::format(
        "Every shot shall be fired at {}, and recorded as a pass or a failure.{}",
        std::isnan(level) ? "the required level" : unit.text(level),
        found.counting()->level
            ? fmt::format(
                  " That is above the required {}, so some failures are to be expected of a good guard.",
                  unit.text(experiment.requirement.level))
            : "");
}

/// The verdicts of a plan that does not count failures; no rows for a script that gives its own.
Table verdict_table(const DesignAnswer& answer, const Experiment& experiment) {
    const Plan& plan = *experiment.plan;
    const LevelUnit& unit = experiment.rig.unit;
    Table table{"The verdict", {"if", "then"}};
    const auto add_threshold = [&](const std::string& figure, const std::string& threshold) {
        table.rows.push_back({figure + " is at least " + threshold, "accept"});
        table.rows.push_back({"it is less", "reject"});
    };
    if (const VariablesTraits* variables = plan.traits().variables()) {
        add_threshold(fmt::format("the mean of the readings, less {:g} times {},", variables->k,
                                  variables->sd ? unit.text(*variables->sd) : "their sd"),
                      answer.has_scenario ? unit.text(variables->level) : "the required level");
    } else if (plan.estimation) {
        const Estimation& estimation = *plan.estimation;
        const bool gives_verdicts = plan.is_scripted() || plan.traits().estimating()->reads_margin;
        if (gives_verdicts)
            table.rows.push_back({"the procedure gives a verdict of its own", "that verdict"});
        add_threshold(fmt::format("the {}IR by the estimator {}",
                                  estimation.decide_on_lower_limit ? "lower limit of the " : "",
                                  estimation.estimators.front()->name),
                      unit.text(experiment.requirement.level + estimation.margin));
        table.rows.push_back({"the shots give no estimate", "do not accept"});
    }
    return table;
}

std::string protection(const DesignAnswer& answer, const FoundPlan& found, const Experiment& experiment) {
    const RiskPoints& risks = answer.problem.risks;
    const std::string assumption = assumption_of(answer.problem, found);
    const double required = answer.has_scenario ? experiment.requirement.level : no_value;
    return fmt::format(
        "A guard of which {} or fewer fail at {} is accepted at least {} of the time. One of which {} or "
        "more fail is accepted at most {} of the time. {}",
        percent(risks.good), std::isnan(required) ? "the required level" : experiment.rig.unit.text(required),
        percent(1 - risks.alpha), percent(found.bad), percent(risks.beta),
        assumption.empty()     ? "This holds whatever the distribution of the guard's resistance."
        : !answer.has_scenario ? "This holds only if the readings are normal."
                               : "This holds only if the guard's resistance follows " + assumption +
                                     ", and the lots and the rig are as in the scenario.");
}

}  // namespace

void add_draft_clause(Page& page, const DesignAnswer& answer, const DesignRow& row) {
    const FoundPlan& found = *row.found;
    const Experiment experiment = found.first_experiment(answer.problem);
    const Table table =
        found.counting() != nullptr ? decision_table_of(answer, row) : verdict_table(answer, experiment);
    page.section("A draft clause");
    page.paragraph(fmt::format("For the plan {}. It is a draft for the committee to edit.", row.name));
    page.items(
        {{"1 Sampling", sampling(experiment, found.assessment.most_panels())},
         {"2 Firing", firing(answer, found, experiment)},
         {"3 Verdict", found.counting() != nullptr ? "The failures so far shall be compared with the table "
                                                     "below, and the test ends at the first verdict."
                       : table.rows.empty()        ? "The procedure gives the verdict."
                                                   : "The table below gives the verdict."},
         {"Note", protection(answer, found, experiment)}});
    page.table(table);
}

}  // namespace guardsim::report
