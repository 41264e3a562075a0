#include "scenarios/design_scenario.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "planners/plan_keys.hpp"
#include "scenarios/key_paths.hpp"
#include "sim/input_error.hpp"

namespace guardsim {
namespace {

Node table_of(std::initializer_list<std::pair<std::string_view, Node>> entries) {
    Node table;
    for (const auto& [key, value] : entries) table.set(key, value);
    return table;
}

Node staged_plan(const Stages& stages) {
    std::vector<Node> list;
    for (const Stage& stage : stages) {
        Node& entry = list.emplace_back(table_of({{"shots", Node::of_integer(stage.shots)}}));
        if (stage.accept != Stage::never_accept) entry.set("accept", Node::of_integer(stage.accept));
        if (stage.reject != Stage::never_reject) entry.set("reject", Node::of_integer(stage.reject));
    }
    return table_of({{"kind", Node::of_text("staged")}, {"stages", Node::of_array(std::move(list))}});
}

/// The scenario without its sweep. A key that only the sweep supplies takes its first value.
Node without_sweep(const Scenario& scenario) {
    Node document = scenario.document();
    for (const Node* value : scenario.swept_values(0)) {
        Node first = *value;
        first.axis = -1;
        for (const std::string& key : expand_key(document, scenario.axes()[value->axis].key)) {
            const std::string other = synonym_path(key);
            if (find_key(document, key) == nullptr && (other.empty() || find_key(document, other) == nullptr))
                set_key(document, key, first);
        }
    }
    document.erase("sweep");
    return document;
}

/// "guard.sd = 24", for each swept key that the two risk points do not replace.
std::vector<std::string> values_taken(const Scenario& source, const Node& document) {
    std::vector<std::string> values;
    for (const Axis& axis : source.axes()) {
        if (axis.key.ends_with(".failure_probability") || axis.key.ends_with(".shots")) continue;
        for (const std::string& key : expand_key(document, axis.key)) {
            const Node* value = find_key(document, key);
            values.push_back(key + " = " +
                             write_value(value != nullptr ? *value : *find_key(document, synonym_path(key))));
        }
    }
    return values;
}

/// `guard` is the one that the pass/fail plans shoot.
void note_disturbances(const Conditions& conditions, const Guard& guard, DesignCaveats& caveats) {
    for (const std::string_view key : disturbances(conditions.rig, conditions.requirement.level)) {
        if (key != "velocity_error_sd") caveats.left_out.push_back(fmt::format("rig.{}", key));
    }
    const std::string table = guard.name.empty() ? "guard." : "guards." + guard.name + ".";
    if (guard.lot_sd > 0) caveats.left_out.push_back(table + "lot_sd");
    if (guard.panel_correlation > 0) caveats.panel_keys.push_back(table + "panel_correlation");
    if (guard.hit_factor != 1) caveats.panel_keys.push_back(table + "hit_factor");
}

}  // namespace

DesignScenario::DesignScenario(const RiskPoints& risks, const std::optional<Scenario>& source,
                               std::string name)
    : risks_(risks), name_(std::move(name)) {
    conditions_ =
        table_of({{"title", Node::of_text(fmt::format("Plans that reject a good guard ({} fail) at most {} "
                                                      "of the time, and accept a bad one ({}) at most {}",
                                                      percent(risks.good), percent(risks.alpha),
                                                      percent(risks.bad), percent(risks.beta)))},
                  {"replications", Node::of_integer(100'000)},
                  {"seed", Node::of_integer(1)}});
    if (!source) return;
    const Scenario fixed = Scenario::from_text(write_document(without_sweep(*source)), name_);
    for (const Node& item : fixed.document().items) {
        if (item.key != "title" && item.key != "plans") conditions_.set(item.key, item);
    }
    unit_ = fixed.unit();
    caveats_.values_taken = values_taken(*source, fixed.document());
    const Conditions conditions = fixed.conditions(0);
    const Guard& guard = conditions.guard ? *conditions.guard : *conditions.named_guards.front();
    guard_name_ = guard.name;
    note_disturbances(conditions, guard, caveats_);
    source_plans_ = *fixed.document().find("plans");
    for (std::size_t p = 0; p < source_plans_.items.size(); ++p) {
        const std::shared_ptr<const Plan> plan = fixed.experiment(0, p).plan;
        const bool by_variables = plan->traits().variables() != nullptr;
        if (plan->traits().estimating() == nullptr && !by_variables) continue;
        if (std::ranges::find(family_names, plan->name) != family_names.end()) {
            throw InputError(
                fmt::format("{}: plans.{}: design gives that name to a pass/fail plan; rename this one",
                            name_, plan->name));
        }
        const Reading reading{name_};
        const auto shots = Section(reading, &source_plans_.items[p], "").integer("shots", 1, INT32_MAX);
        candidates_.push_back({plan->name, plan->traits().max_shots / static_cast<int>(shots), by_variables,
                               plan->estimation && plan->traits().estimating()->reads_margin,
                               !plan->estimation && !by_variables});
    }
}

Node DesignScenario::with_plans(const Node& plans) const {
    Node document = conditions_;
    Node sweep;
    for (const Node& plan : plans.items) {
        const Node* own = plan.find("guard");
        const std::string guard =
            own == nullptr ? "guard"
                           : "guards." + (own->is(Node::Type::text) ? own->text : write_value(*own));
        if (find_key(document, guard + ".failure_probability") != nullptr)
            set_key(document, guard + ".failure_probability", Node::of_real(risks_.good));
        sweep.set(guard + ".failure_probability",
                  Node::of_array({Node::of_real(risks_.good), Node::of_real(risks_.bad)}));
    }
    document.set("sweep", sweep);
    document.set("plans", plans);
    return document;
}

StudyMaker DesignScenario::study_maker(const Candidate& candidate) const {
    // Only the deciding figure matters here.
    Node plan = *source_plans_.find(candidate.name);
    if (Node* estimators = plan.find("estimators"); estimators != nullptr && estimators->items.size() > 1)
        estimators->items.resize(1);
    const auto make = [this, name = candidate.name](const Node& one) {
        return Scenario::from_text(write_document(with_plans(table_of({{name, one}}))), name_);
    };
    const std::optional<Estimation> estimation =
        make(*source_plans_.find(candidate.name)).experiment(0, 0).plan->estimation;
    if (estimation && !estimation->decide_on_lower_limit) plan.erase("limits");

    return [plan, make, candidate](int shots, double threshold) -> std::optional<Study> {
        Node sized = plan;
        sized.set("shots", Node::of_integer(shots));
        if (!candidate.lacks_threshold)
            sized.set(candidate.by_variables ? "k" : "margin",
                      Node::of_real(
                          std::abs(threshold) < 1e-12 ? 0 : threshold));  // a scenario holds nothing smaller
        try {
            return make(sized).study();
        } catch (const InputError&) {
            return std::nullopt;  // it was valid with its own shots, so these are too few for its other keys
        }
    };
}

void DesignScenario::add(const PassFailDesigns& designs) {
    const auto [single, curtailed, two_stage, sprt, near_optimal] = family_names;
    Node fixed = table_of({{"kind", Node::of_text("fixed-energy")},
                           {"shots", Node::of_integer(designs.single_shots)},
                           {"allowed_failures", Node::of_integer(designs.single_allowed_failures)}});
    if (designs.single) designed_.set(single, fixed);
    fixed.set("stop_early", Node::of_boolean(true));
    if (designs.curtailed) designed_.set(curtailed, fixed);
    if (designs.two_stage) designed_.set(two_stage, staged_plan(designs.two_stage->stages));
    if (designs.sprt) {
        const RiskPoints& nominal = designs.sprt_settings;
        const auto number = [](double value) {
            return Node::of_real(parse_quantity(fmt::format("{:.6g}", value)).value);
        };
        designed_.set(sprt, table_of({{"kind", Node::of_text("sprt")},
                                      {"good", number(nominal.good)},
                                      {"bad", number(nominal.bad)},
                                      {"alpha", number(nominal.alpha)},
                                      {"beta", number(nominal.beta)},
                                      {"max_shots", Node::of_integer(designs.sprt_max_shots)}}));
    }
    designed_.set(near_optimal, staged_plan(designs.near_optimal->stages));
    for (const std::string_view family : family_names) {
        if (Node* plan = designed_.find(family); plan != nullptr && !guard_name_.empty())
            plan->set("guard", Node::of_text(guard_name_));
    }
}

void DesignScenario::add(const Candidate& candidate, const SizedPlan& sized) {
    Node& plan = designed_.set(candidate.name, *source_plans_.find(candidate.name));
    plan.erase("label");  // it may name the old number of shots
    plan.set("shots", Node::of_integer(sized.shots));
    if (candidate.by_variables) {
        plan.set("k", Node::of_real(sized.threshold));
    } else if (!candidate.lacks_threshold) {
        plan.set("margin", Node::of_text(fmt::format("{} {}", sized.threshold, unit_.symbol)));
    }
}

std::string DesignScenario::text() const { return write_document(with_plans(designed_)); }

}  // namespace guardsim
