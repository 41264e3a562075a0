#include "output/design_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/rounding.hpp"
#include "planners/plan_keys.hpp"

namespace guardsim {
namespace {

Row empty_row(std::string_view name) {
    Row row(7, Cell::fixed(no_value, 0));
    row[0] = name;
    return row;
}

Cell exact_risk(double risk) { return {risk, fmt::format("{:#.3g}", risk)}; }

Cell sized_risk(const Figure& risk) {
    return std::isnan(risk.exact) ? Cell::fixed(risk.value, decimals_for(risk.mcse, 6))
                                  : exact_risk(risk.exact);
}

void add_pass_fail(const PassFailDesigns& designs, Table& table) {
    const std::array plans{&designs.single, &designs.curtailed, &designs.two_stage, &designs.sprt,
                           &designs.near_optimal};
    for (std::size_t i = 0; i < plans.size(); ++i) {
        if (const std::optional<DesignedPlan>& plan = *plans[i]) {
            table.rows.push_back({family_names[i], Cell::whole(plan->max_shots),
                                  Cell::fixed(plan->mean_shots_good, 2), Cell::fixed(plan->mean_shots_bad, 2),
                                  exact_risk(plan->alpha), exact_risk(plan->beta), Cell::fixed(no_value, 0)});
            continue;
        }
        table.rows.push_back(empty_row(family_names[i]));
        const bool is_single = plans[i] == &designs.single || plans[i] == &designs.curtailed;
        table.notes.push_back(
            fmt::format("{}: no such plan was found that meets the risks within {} shots{}.", family_names[i],
                        designs.cap, is_single ? fmt::format("; it needs {}", designs.single_shots) : ""));
    }
    if (designs.single)
        table.notes.push_back(fmt::format("The single plan is {} shots with {} allowed.",
                                          designs.single_shots,
                                          counted(designs.single_allowed_failures, "failure")));
    if (!designs.two_stage_exhaustive)
        table.notes.emplace_back("double: the search reached its work limit, so a cheaper plan may exist.");
    if (!designs.sprt_exhaustive)
        table.notes.emplace_back("sprt: not every truncation point was tried, so a cheaper plan may exist.");
    table.notes.push_back(
        fmt::format("Lower bound: no pass/fail plan of at most {} shots can need fewer than {:.2f} mean "
                    "shots, good and bad together; near-optimal needs {:.2f}.",
                    designs.cap, std::floor(designs.lower_bound * 100) / 100, designs.near_optimal->cost()));
}

void add_sized(const std::vector<SizedRow>& sized, const LevelUnit& unit, Table& table) {
    std::int64_t replications = 0;
    for (const auto& [name, plan, cap, by_variables, keeps_margin] : sized) {
        if (!plan) {
            table.rows.push_back(empty_row(name));
            table.notes.push_back(fmt::format(
                "{}: no number of shots up to {} was found to meet the risks, with {}.", name, cap,
                by_variables   ? "any k"
                : keeps_margin ? "a margin of 0"
                               : "any margin"));
            continue;
        }
        table.rows.push_back(
            {name, Cell::whole(plan->max_shots), Cell::fixed(plan->mean_shots_good, 2),
             Cell::fixed(plan->mean_shots_bad, 2), sized_risk(plan->alpha), sized_risk(plan->beta),
             by_variables ? Cell::fixed(no_value, 0) : Cell(plan->threshold, unit.text(plan->threshold))});
        if (keeps_margin)
            table.notes.push_back(name +
                                  ": its stop rule reads the margin, so only a margin of 0 was tried.");
        if (by_variables) {
            table.notes.push_back(
                fmt::format("{}: its k is {}, and its risks are {}.", name, plan->threshold,
                            plan->replications > 0 ? "simulated as an estimating plan's are" : "exact"));
        }
        if (plan->mean_panels_good != plan->mean_shots_good) {
            table.notes.push_back(fmt::format(
                "{}: it uses {:.2f} panels on average for a good guard, and {:.2f} for a bad one.", name,
                plan->mean_panels_good, plan->mean_panels_bad));
        }
        if (plan->shots != plan->max_shots)
            table.notes.push_back(fmt::format("{}: its key shots is {}.", name, plan->shots));
        replications = std::max(replications, plan->replications);
    }
    if (replications > 0) {
        table.notes.push_back(
            fmt::format("The estimating plans' risks are from {} fresh simulated tests, and lie at least two "
                        "standard errors below their limits. An undecided test counts as not accepted.",
                        with_commas(replications)));
    }
    if (!sized.empty())
        table.notes.emplace_back(
            "The rows of the scenario's plans hold only for the assumed distribution, and this guard and "
            "rig. The "
            "pass/fail rows hold for any distribution, at one shot a panel.");
}

void add_caveats(const DesignCaveats& caveats, Table& table) {
    if (!caveats.values_taken.empty()) {
        table.notes.push_back(
            fmt::format("The sweep is set aside: these risks hold only for {}. --set chooses other values.",
                        listed(caveats.values_taken)));
    }
    if (!caveats.left_out.empty()) {
        table.notes.push_back(
            fmt::format("The pass/fail rows leave out {}, so their risks are not those of this scenario. "
                        "Running the file that -o writes gives those.",
                        listed(caveats.left_out)));
    }
    if (!caveats.panel_keys.empty()) {
        table.notes.push_back(
            fmt::format("The pass/fail rows take a fresh panel for each shot. With several shots a panel, {} "
                        "would change their risks.",
                        listed(caveats.panel_keys)));
    }
}

}  // namespace

Table design_table(const RiskPoints& risks, const PassFailDesigns& designs, const ScenarioDesigns& scenario) {
    Table table{
        fmt::format("Fewest shots to reject at most {} of good guards ({} fail) and accept at most {} of bad "
                    "ones ({} fail)",
                    percent(risks.alpha), percent(risks.good), percent(risks.beta), percent(risks.bad)),
        {"family", "max_shots", "mean_shots_good", "mean_shots_bad", "alpha", "beta", "margin"}};
    add_pass_fail(designs, table);
    add_sized(scenario.sized, scenario.unit, table);
    add_caveats(scenario.caveats, table);
    return table;
}

Table decision_table(const std::string& name, const Stages& stages) {
    Table table{fmt::format("The plan {}: count the failures so far", name),
                {"after shot", "accept with at most", "reject with at least"}};
    struct Stretch {
        int first, last, accept, reject;
    };
    // One entry a shot. A plan leaves out the numbers that no open test can reach; putting in those of a
    // neighbouring shot changes no verdict, and makes the ranges long.
    std::vector<Stretch> shots;
    std::vector<int> most_failures;  // with which a test can reach each shot's end
    int most_open = 0;
    int accept = Stage::never_accept;
    for (const Stage& stage : stages) {
        for (int left = stage.shots - 1; left >= 0; --left) {
            const int shot = static_cast<int>(shots.size()) + 1;
            if (left == 0) accept = std::max(accept, stage.accept);
            shots.push_back({shot, shot, accept, left == 0 ? stage.reject : Stage::never_reject});
            most_failures.push_back(++most_open);
            most_open = std::min(most_open, shots.back().reject - 1);
        }
    }
    for (std::size_t i = shots.size() - 1; i-- > 0;) {
        if (shots[i].reject > most_failures[i] && shots[i + 1].reject > most_failures[i])
            shots[i].reject = shots[i + 1].reject;
    }
    std::vector<Stretch> stretches;
    for (const Stretch& shot : shots) {
        if (stretches.empty() || stretches.back().accept != shot.accept ||
            stretches.back().reject != shot.reject)
            stretches.push_back(shot);
        stretches.back().last = shot.last;
    }
    const auto number = [](int value, int never) {
        return value == never ? Cell(no_value, "-") : Cell::whole(value);
    };
    for (const auto [first, last, at_most, at_least] : stretches) {
        table.rows.push_back({first == last ? std::to_string(first) : fmt::format("{} to {}", first, last),
                              number(at_most, Stage::never_accept), number(at_least, Stage::never_reject)});
    }
    table.notes.emplace_back("Otherwise, fire the next shot.");
    return table;
}

}  // namespace guardsim
