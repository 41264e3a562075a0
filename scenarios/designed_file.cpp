#include "scenarios/designed_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "planners/plan_keys.hpp"
#include "scenarios/key_paths.hpp"

namespace guardsim {
namespace {

Node stage_list(const Stages& stages) {
    std::vector<Node> list;
    for (const Stage& stage : stages) {
        Node& entry = list.emplace_back();
        entry.set("shots", Node::of_integer(stage.shots));
        if (stage.accept != Stage::never_accept) entry.set("accept", Node::of_integer(stage.accept));
        if (stage.reject != Stage::never_reject) entry.set("reject", Node::of_integer(stage.reject));
    }
    return Node::of_array(std::move(list));
}

/// A very short Wald's test may need nominal risks far below its true ones, of which `run` would warn.
bool understates(const RiskPoints& nominal, const Stages& stages) {
    constexpr double well_above = 1.25;
    return operating_point(stages, nominal.good).rejected.probability > well_above * nominal.alpha ||
           operating_point(stages, nominal.bad).accepted.probability > well_above * nominal.beta;
}

Node counting_table(const DesignScenario& scenario, const CountingPlan& plan, const LevelUnit& unit) {
    Node table;
    if (const auto* single = std::get_if<CountingPlan::Single>(&plan.form)) {
        table = scenario.counting_plan("fixed-energy");
        table.set("shots", Node::of_integer(single->shots));
        table.set("allowed_failures", Node::of_integer(single->allowed_failures));
        if (single->stop_early) table.set("stop_early", Node::of_boolean(true));
    } else if (const auto* nominal = std::get_if<RiskPoints>(&plan.form);
               nominal != nullptr && !understates(*nominal, plan.stages)) {
        table = scenario.counting_plan("sprt");
        table.set("good", Node::of_real(nominal->good));
        table.set("bad", Node::of_real(nominal->bad));
        table.set("alpha", Node::of_real(nominal->alpha));
        table.set("beta", Node::of_real(nominal->beta));
        table.set("max_shots", Node::of_integer(total_shots(plan.stages)));
    } else {
        table = scenario.counting_plan("staged");
        table.set("stages", stage_list(plan.stages));
    }
    if (plan.level)
        table.set(unit.kind == LevelUnit::Kind::energy ? "energy" : "level",
                  Node::of_text(fmt::format("{} {}", *plan.level, unit.symbol)));
    return table;
}

/// Whether the axis is that of a key which no written plan has.
bool is_orphan(std::string_view axis, const Node& plans) {
    if (!axis.starts_with("plans.")) return false;
    const std::string_view name = axis.substr(6, axis.find('.', 6) - 6);
    return std::ranges::none_of(plans.items, [&](const Node& plan) {
        return name == "*" ? plan.find("guess_error") != nullptr : plan.key == name;
    });
}

std::string title_of(const DesignProblem& problem) {
    const auto [good, bad, alpha, beta] = problem.risks;
    return fmt::format(
        "Plans {}that reject a good guard ({} fail) at most {} of the time, and accept a bad one{} at most "
        "{}",
        problem.panels ? fmt::format("of at most {} ", counted(*problem.panels, "panel")) : "",
        full_percent(good), full_percent(alpha), problem.panels ? "" : " (" + full_percent(bad) + ")",
        full_percent(beta));
}

}  // namespace

std::string designed_file(const DesignScenario& scenario, const DesignProblem& problem,
                          std::span<const DesignRow> rows) {
    Node plans;
    std::set<double> risk_points{problem.risks.good};
    for (const DesignRow& row : rows) {
        if (!row.found) continue;
        risk_points.insert(row.found->bad);
        if (const CountingPlan* plan = row.found->counting()) {
            plans.set(row.name, counting_table(scenario, *plan, problem.truths.front().rig.unit));
        } else {
            plans.set(row.name, scenario.chosen_plan(
                                    *std::ranges::find(scenario.candidates(), row.name, &Candidate::name),
                                    *row.found->choice()));
        }
    }

    Node document;
    document.set("title", Node::of_text(title_of(problem)));
    for (const Node& item : scenario.conditions().items) document.set(item.key, item);
    Node sweep = document.find("sweep") != nullptr ? *document.find("sweep") : Node();
    std::erase_if(sweep.items, [&](const Node& axis) { return is_orphan(axis.key, plans); });
    std::vector<Node> values(risk_points.size());
    std::ranges::transform(risk_points, values.begin(), Node::of_real);
    for (const Node& plan : plans.items) {
        const std::string key = guard_table(plan) + ".failure_probability";
        if (find_key(document, key) != nullptr) set_key(document, key, values.front());
        sweep.set(key, Node::of_array(values));
    }
    document.set("sweep", sweep);
    document.set("plans", plans);
    return write_document(document);
}

}  // namespace guardsim
