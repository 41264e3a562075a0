#include "output/report/draft_clause.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "planners/design/overview.hpp"
#include "planners/plan_keys.hpp"

namespace guardsim::report {
namespace {

bool may_stop_early(const Plan& plan) {
    const PassFailTraits* const counting = plan.traits().pass_fail();
    return counting != nullptr ? counting->stages.size() > 1 : plan.has_stop_rule() || plan.is_scripted();
}

std::string sampling(const Experiment& experiment, int most_panels) {
    const Plan& plan = *experiment.plan;
    const int shots = std::min(experiment.target().shots_per_panel, plan.traits().max_shots);
    return fmt::format("{}{} shall be drawn at random from one lot. {} shall take {}.{}",
                       may_stop_early(plan) && most_panels > 1 ? "Up to " : "", counted(most_panels, "panel"),
                       most_panels == 1 ? "It" : "Each",
                       shots == 1         ? "one shot"
                       : most_panels == 1 ? "every shot"
                                          : fmt::format("{} shots before the next is begun", shots),
                       plan.is_scripted() ? " The script may call for a fresh panel or lot sooner." : "");
}

std::string procedure(const Plan& plan, const LevelUnit& unit) {
    std::string verb_first = plan.describe(unit);
    verb_first.front() = static_cast<char>(std::tolower(verb_first.front()));
    std::string text = "The laboratory shall use a procedure that " + verb_first + ".";
    if (!plan.estimation || !plan.estimation->guess_error) return text;
    return text + (plan.is_scripted() ? " The script shall be given the laboratory's own guess of the median."
                                      : fmt::format(" These levels shall all be moved together, so that {} "
                                                    "becomes the laboratory's own guess of the median.",
                                                    unit.text(plan.traits().estimating()->centre)));
}

std::string firing(const DesignAnswer& answer, const FoundPlan& found, const Experiment& experiment) {
    const LevelUnit& unit = experiment.rig.unit;
    if (const VariablesTraits* variables = experiment.plan->traits().variables()) {
        return fmt::format(
            "{} shall be fired at {}. Each shall give a reading, expressed as the {} at which that shot "
            "would "
            "just have failed.",
            counted(experiment.plan->traits().max_shots, "shot"),
            answer.has_scenario ? unit.text(variables->level) : "the required level",
            answer.has_scenario ? unit.noun() : "level");
    }
    if (found.counting() == nullptr) return procedure(*experiment.plan, unit);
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
        add_threshold(
            fmt::format("the mean of the readings, less {:g} times {},", variables->k,
                        variables->sd ? unit.text(*variables->sd) : "their sample sd (divisor n − 1)"),
            answer.has_scenario ? unit.text(variables->level) : "the required level");
    } else if (plan.estimation) {
        const Estimation& estimation = *plan.estimation;
        const bool gives_verdicts = plan.is_scripted() || plan.traits().estimating()->reads_margin;
        if (gives_verdicts)
            table.rows.push_back({"the procedure gives a verdict of its own", "that verdict"});
        const EstimatorSettings& settings = estimation.settings;
        const std::string limit =
            estimation.decide_on_lower_limit
                ? fmt::format("the one-sided lower {} limit ({}) of ", full_percent(settings.confidence),
                              limit_method_names.at(static_cast<std::size_t>(*settings.limits)))
                : "";
        add_threshold(fmt::format("{}the IR by the estimator {}", limit, estimation.estimators.front()->name),
                      unit.text(experiment.requirement.level + estimation.margin));
        table.notes.push_back(fmt::format("The IR is the {} at which {} of shots fail.", unit.noun(),
                                          full_percent(experiment.requirement.ir_probability)));
        if (estimation.margin != 0)
            table.notes.push_back(fmt::format(
                "The threshold lies {} {} the required {}.", unit.text(std::abs(estimation.margin)),
                estimation.margin < 0 ? "below" : "above", unit.text(experiment.requirement.level)));
        table.rows.push_back({"the shots give no estimate", "do not accept"});
    }
    return table;
}

std::string protection(const DesignAnswer& answer, const FoundPlan& found, const Experiment& experiment) {
    const RiskPoints& risks = answer.problem.risks;
    const std::string assumption = assumption_of(answer.problem, found);
    const double required = answer.has_scenario ? experiment.requirement.level : no_value;
    std::string text = fmt::format(
        "A guard of which {} or fewer fail at {} is turned away at most {} of the time. One of which {} or "
        "more fail is accepted at most {} of the time. {}",
        full_percent(risks.good),
        std::isnan(required) ? "the required level" : experiment.rig.unit.text(required),
        full_percent(risks.alpha), full_percent(found.bad), full_percent(risks.beta),
        assumption.empty() ? "This holds whatever the distribution of the guard's resistance, if every shot "
                             "is delivered as aimed."
        : !answer.has_scenario ? "This holds only if the readings are normal, and have no error."
                               : "This holds only if the guard's resistance follows " + assumption +
                                     ", and the lots and the rig are as in the scenario.");
    for (const std::string& proviso : provisos_of(answer.problem, found))
        text += " It is assumed that " + proviso + ".";
    return text;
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
        {{"1 Sampling.", sampling(experiment, found.assessment.most_panels())},
         {"2 Firing.", firing(answer, found, experiment)},
         {"3 Verdict.", found.counting() != nullptr ? "The failures so far shall be compared with the table "
                                                      "below, and the test ends at the first verdict."
                        : table.rows.empty()        ? "The procedure gives the verdict."
                                                    : "The table below gives the verdict."},
         {"Note.", protection(answer, found, experiment)}});
    page.table(table);
}

}  // namespace guardsim::report
