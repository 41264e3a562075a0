#include "output/design_tables.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "output/decision_table.hpp"
#include "output/rounding.hpp"
#include "planners/design/caveats.hpp"
#include "planners/design/overview.hpp"
#include "planners/plan_keys.hpp"

namespace guardsim {
namespace {

/// Notes that several rows may share.
class SharedNotes {
public:
    void add(const std::string& name, const std::string& text) {
        auto same = std::ranges::find(notes_, text, &Note::text);
        if (same == notes_.end()) same = notes_.insert(same, {text, {}});
        same->names.push_back(name);
    }

    std::vector<std::string> lines() const {
        std::vector<std::string> all;
        all.reserve(notes_.size());
        for (const auto& [text, names] : notes_)
            all.push_back(fmt::format("{}: {}.", fmt::join(names, ", "), text));
        return all;
    }

private:
    struct Note {
        std::string text;
        std::vector<std::string> names;
    };
    std::vector<Note> notes_;
};

Cell risk_cell(const Risk& risk) {
    if (risk.replications == 0) return {risk.value, fmt::format("{:#.3g}", risk.value)};
    return Cell::fixed(
        risk.value,
        decimals_for(risk.error_at(std::max(risk.value, 1.0 / static_cast<double>(risk.replications))), 6));
}

Cell level_cell(double level, const LevelUnit& unit) {
    return {level, std::isnan(level) ? "" : unit.text(level)};
}

struct Column {
    std::string name;
    std::function<Cell(const DesignRow&)> cell;
};

std::vector<Column> columns_of(const DesignAnswer& answer, bool for_programs) {
    const DesignProblem& problem = answer.problem;
    const LevelUnit& unit = problem.truths.front().rig.unit;
    const auto worst = [](std::vector<Performance> Assessment::*side, double Performance::*figure) {
        return [=](const DesignRow& row) {
            return Cell::fixed(Assessment::most(row.found->assessment.*side, figure), 2);
        };
    };
    const auto max_shots = [&](const DesignRow& row) {
        return row.found->first_experiment(problem).plan->traits().max_shots;
    };
    std::vector<Column> columns{
        {"max_shots", [=](const DesignRow& row) { return Cell::whole(max_shots(row)); }},
        {"mean_shots_good", worst(&Assessment::good, &Performance::mean_shots)},
        {"mean_shots_bad", worst(&Assessment::bad, &Performance::mean_shots)},
        {"alpha", [](const DesignRow& row) { return risk_cell(row.found->assessment.alpha()); }},
        {"beta", [](const DesignRow& row) { return risk_cell(row.found->assessment.beta()); }},
        {"margin", [&](const DesignRow& row) {
             const std::shared_ptr<const Plan> plan = row.found->first_experiment(problem).plan;
             return level_cell(plan->estimation ? plan->estimation->margin : no_value, unit);
         }}};
    const auto any_found = [&](const auto& test) {
        return std::ranges::any_of(answer.rows, [&](const DesignRow& row) { return row.found && test(row); });
    };
    if (any_found([&](const DesignRow& row) {
            return row.found->first_experiment(problem).target().shots_per_panel > 1;
        })) {
        columns.push_back({"max_panels", [](const DesignRow& row) {
                               return Cell::whole(row.found->assessment.most_panels());
                           }});
        columns.push_back({"mean_panels_good", worst(&Assessment::good, &Performance::mean_panels)});
        columns.push_back({"mean_panels_bad", worst(&Assessment::bad, &Performance::mean_panels)});
        if (!for_programs) {  // a panel is what costs, so the panels stand in place of the mean shots
            columns.erase(columns.begin() + 1, columns.begin() + 3);
            std::rotate(columns.begin() + 1, columns.end() - 3, columns.end());
        }
    }
    if (any_found([](const DesignRow& row) { return !row.caveats.empty(); })) {
        columns.push_back({"caveat", [](const DesignRow& row) {
                               std::string all;
                               for (const DesignRow::Caveat& caveat : row.caveats)
                                   all += (all.empty() ? "" : "; ") + caveat.brief;
                               return Cell(all);
                           }});
    }
    if (for_programs || answer.has_scenario)
        columns.push_back(
            {"level", [&](const DesignRow& row) { return level_cell(level_of(answer, *row.found), unit); }});
    if (for_programs || problem.panels)
        columns.push_back({"bad", [](const DesignRow& row) {
                               return Cell(row.found->bad, fmt::format("{:g}", row.found->bad));
                           }});
    return columns;
}

std::string where_worst(const DesignProblem& problem, const FoundPlan& found, std::string_view name,
                        std::span<const Performance> side, double Performance::*risk) {
    const Risk worst = Assessment::worst_risk(side, risk);
    const bool is_even = std::ranges::all_of(
        side, [&](const Performance& one) { return one.*risk >= worst.value * (1 - 1e-7); });
    const PossibleTruth& truth = problem.truths[worst.truth];
    return is_even ? fmt::format("{} is the same at every point", name)
                   : fmt::format("{} is worst at {}", name,
                                 found.counting() != nullptr ? truth.guard_and_rig : truth.name);
}

void add_plan_notes(const DesignAnswer& answer, std::vector<std::string>& lines) {
    const DesignProblem& problem = answer.problem;
    SharedNotes plans;
    SharedNotes bindings;
    SharedNotes assumptions;
    SharedNotes provisos;
    for (const DesignRow& row : answer.rows) {
        if (!row.found) continue;
        const Assessment& figures = row.found->assessment;
        const CountingPlan* const counting = row.found->counting();
        const auto* single =
            counting != nullptr ? std::get_if<CountingPlan::Single>(&counting->form) : nullptr;
        if (single != nullptr && !single->stop_early)
            plans.add(row.name, fmt::format("{} with {} allowed", counted(single->shots, "shot"),
                                            counted(single->allowed_failures, "failure")));
        const int max_shots = row.found->first_experiment(problem).plan->traits().max_shots;
        const bool is_in_columns = std::ranges::all_of(row.keys, [&](const std::string& key) {
            return key.starts_with("margin=") || key == fmt::format("shots={}", max_shots);
        });
        if (!is_in_columns) plans.add(row.name, fmt::format("its keys are {}", listed(row.keys)));
        if (problem.truths.size() > 1) {
            bindings.add(row.name,
                         where_worst(problem, *row.found, "alpha", figures.good, &Performance::not_accepted) +
                             "; " +
                             where_worst(problem, *row.found, "beta", figures.bad, &Performance::accepted));
        }
        const std::string assumption = assumption_of(problem, *row.found);
        if (answer.has_scenario)
            assumptions.add(row.name, assumption.empty()
                                          ? "the risks hold for any distribution"
                                          : "the risks hold only for the assumed distribution, " +
                                                assumption + ", on this rig");
        if (!answer.has_scenario && counting == nullptr)
            assumptions.add(row.name, "the risks hold only for normal readings without error, of any sd");
        for (const std::string& proviso : provisos_of(problem, *row.found))
            provisos.add(row.name, "the risks assume that " + proviso);
    }
    for (const SharedNotes* notes : {&plans, &bindings, &assumptions, &provisos})
        std::ranges::move(notes->lines(), std::back_inserter(lines));
}

void add_method_notes(const DesignAnswer& answer, std::vector<std::string>& lines) {
    std::vector<std::int64_t> counts;
    std::vector<std::string> exact;
    bool has_sized = false;
    for (const DesignRow& row : answer.rows) {
        if (!row.found) continue;
        has_sized |= row.found->choice() != nullptr;
        row.found->assessment.is_exact() ? exact.push_back(row.name)
                                         : counts.push_back(row.found->assessment.sampling.replications);
    }
    if (answer.problem.truths.size() > 1)
        lines.push_back(
            fmt::format("Both risks hold at all {} points of the sweep. Each figure is the worst of them.",
                        answer.problem.truths.size()));
    if (!counts.empty()) {
        const auto [fewest, most] = std::ranges::minmax(counts);
        lines.push_back(fmt::format(
            "{} from {}{} fresh simulated tests of each guard, and lie at least two standard errors below "
            "their limits. More --replications give slightly smaller plans. An undecided test counts as not "
            "accepted.",
            exact.empty() ? "The risks are"
                          : fmt::format("The risks of {} are exact. The others are", listed(exact)),
            with_commas(fewest), fewest == most ? "" : " to " + with_commas(most)));
    }
    if (has_sized && answer.has_scenario) {
        lines.push_back(
            fmt::format("Better and worse guards were also tried, from a failure probability of {:g} to "
                        "{:g}, on fewer tests. Unless a row has a caveat, none was seen to exceed its risks.",
                        best_guard_tried, worst_guard_tried));
    }
    const auto is_lenient = [&](const DesignRow& row) {
        return row.found && row.found->choice() != nullptr &&
               row.found->first_experiment(answer.problem).plan->estimation &&
               row.found->choice()->threshold < 0;
    };
    if (std::ranges::any_of(answer.rows, is_lenient))
        lines.emplace_back(
            "With a margin below zero, a plan accepts guards whose estimated IR falls that far short of the "
            "requirement.");
}

std::string title_of(const DesignProblem& problem) {
    const auto [good, bad, alpha, beta] = problem.risks;
    if (problem.panels) {
        return fmt::format(
            "The least bad guard that {} accept at most {} of the time, while they reject at most {} of good "
            "guards ({} fail)",
            *problem.panels == 1 ? "tests of 1 panel" : counted(*problem.panels, "panel"), full_percent(beta),
            full_percent(alpha), full_percent(good));
    }
    return fmt::format(
        "Fewest {} to reject at most {} of good guards ({} fail) and accept at most {} of bad ones ({} fail)",
        problem.shots_per_panel > 1 ? "panels" : "shots", full_percent(alpha), full_percent(good),
        full_percent(beta), full_percent(bad));
}

}  // namespace

double level_of(const DesignAnswer& answer, const FoundPlan& found) {
    if (found.counting() == nullptr || !answer.has_scenario) return no_value;
    return found.counting()->level.value_or(answer.problem.truths.front().requirement.level);
}

std::vector<std::string> row_notes(std::span<const DesignRow> rows) {
    SharedNotes notes;
    for (const DesignRow& row : rows) {
        for (const DesignRow::Caveat& caveat : row.caveats) notes.add(row.name, "warning: " + caveat.full);
    }
    for (const DesignRow& row : rows) {
        for (const std::string& note : row.notes) notes.add(row.name, note);
    }
    return notes.lines();
}

Table design_table(const DesignAnswer& answer, bool for_programs) {
    const std::vector<Column> columns = columns_of(answer, for_programs);
    Table table{title_of(answer.problem), {"family"}};
    for (const Column& column : columns) table.columns.push_back(column.name);
    for (const DesignRow& row : answer.rows) {
        Row& cells = table.rows.emplace_back(Row{row.name});
        for (const Column& column : columns)
            cells.push_back(row.found ? column.cell(row) : Cell::fixed(no_value, 0));
    }
    table.notes = row_notes(answer.rows);
    add_plan_notes(answer, table.notes);
    add_method_notes(answer, table.notes);
    std::ranges::copy(answer.scenario_notes, std::back_inserter(table.notes));
    return table;
}

Table decision_table_of(const DesignAnswer& answer, const DesignRow& row) {
    const double level = level_of(answer, *row.found);
    return decision_table(
        fmt::format("The plan {}{}: count the failures so far", row.name,
                    std::isnan(level) ? "" : ", at " + answer.problem.truths.front().rig.unit.text(level)),
        row.found->counting()->stages);
}

}  // namespace guardsim
