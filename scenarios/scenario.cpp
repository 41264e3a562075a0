#include "scenarios/scenario.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "scenarios/fitted_guard.hpp"
#include "scenarios/key_paths.hpp"
#include "scenarios/memory_budget.hpp"
#include "scenarios/plan_reader.hpp"
#include "scenarios/script_files.hpp"
#include "scenarios/sweep.hpp"
#include "scenarios/text_file.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"
#include "sim/size_limits.hpp"

namespace guardsim {

struct Scenario::Data {
    std::string file;
    std::string title;
    LevelUnit unit;
    Node document;
    std::string text;
    Node marked;  // the document with its swept keys marked
    std::optional<Sweep> sweep;
    std::vector<std::string> notes;
    std::vector<std::string> warnings;
    std::vector<CentralTruth> truth;
    Study study;  // all but its `experiment`

    /// Keys that only some plans feel, by their table: a point at which one is set, and whether any plan
    /// feels it.
    struct Dormant {
        std::optional<std::size_t> set_at;
        bool is_felt = false;
    };
    std::map<std::string, Dormant> panel_keys;  // by guard
    Dormant reading_key;

    void read_header(Plans need);
    void warn_of_idle_keys();
    void check_point(std::size_t point, std::vector<AxisUse>& axis_uses);
    Experiment experiment(std::vector<const Node*> axis_values, std::size_t plan) const;
};

void Scenario::Data::read_header(Plans need) {
    const Reading reading{file};
    Section root(reading, &document, "");
    title = root.text_or("title", "");
    if (root.has("unit")) {
        const std::string symbol = root.text("unit");
        try {
            unit = parse_level_unit(symbol);
        } catch (const InputError& error) {
            root.refuse("unit", error.what());
        }
        document.find("unit")->text = unit.symbol;
    }
    study.replications =
        root.has("replications") ? root.integer("replications", 1, size_limit::replications) : 100'000;
    study.seed = root.has("seed") ? root.integer("seed", 0, INT64_MAX) : 1;
    for (const std::string_view table : {"guard", "guards", "requirement", "rig", "sweep"})
        root.subsection(table);
    const Node* table = root.subsection("plans").table();
    const std::size_t plans = table != nullptr ? table->items.size() : 0;
    root.finish();
    if (plans == 0 && need == Plans::needed)
        root.refuse("plans", "there is no plan; add a table [plans.NAME]");
    if (plans > size_limit::plans)
        root.refuse("plans", fmt::format("{} plans are more than the limit of {}", plans, size_limit::plans));
    if (plans == 0) document.set("plans", Node());
    // Spelt out, so that the stored text does not lean on a default.
    document.set("replications", Node::of_integer(study.replications));
    document.set("seed", Node::of_integer(static_cast<std::int64_t>(study.seed)));
}

void Scenario::Data::check_point(std::size_t point, std::vector<AxisUse>& axis_uses) {
    const Reading reading{file, unit, sweep->values_at(point), &axis_uses, &warnings};
    Section root(reading, &marked, "");
    const Conditions conditions = read_conditions(root);
    const auto [level, ir_probability] = conditions.requirement;
    truth.push_back(conditions.guard ? CentralTruth{conditions.guard->truth(ir_probability),
                                                    conditions.guard->failure_probability(level)}
                                     : CentralTruth{});
    Section plans = root.subsection("plans");
    PlanReader reader(plans, conditions);
    for (std::size_t i = 0; i < plans.table()->items.size(); ++i) {
        const Experiment experiment = reader.experiment(plans.table()->items[i].key);
        if (point == 0) {
            study.plans.push_back(PlanShape::of(experiment));
            study.costs.push_back(0);
        }
        study.plans[i].widen(PlanShape::of(experiment));
        for (const Target& target : experiment.targets()) {
            Dormant& keys = panel_keys[target.guard->name];
            keys.is_felt |= target.shots_per_panel > 1;
            if (target.guard->panel_correlation > 0 || target.guard->hit_factor != 1) keys.set_at = point;
        }
        reading_key.is_felt |=
            experiment.plan->traits().variables() != nullptr || experiment.plan->is_scripted();
        if (conditions.rig.reading_sd > 0) reading_key.set_at = point;
        study.costs[i] = std::max(study.costs[i], replication_cost(*experiment.plan));
    }
}

void Scenario::Data::warn_of_idle_keys() {
    const auto if_idle = [&](const Dormant& keys, const auto& warn) {
        if (!keys.set_at || keys.is_felt) return;
        const Reading reading{file, unit, sweep->values_at(*keys.set_at), nullptr, &warnings};
        Section root(reading, &marked, "");
        warn(root);
    };
    for (const auto& entry : panel_keys) {
        if_idle(entry.second, [&](Section& root) {
            Section guard = entry.first.empty() ? root.subsection("guard")
                                                : root.subsection("guards").subsection(entry.first);
            const bool is_tied = guard.measure_or("panel_correlation", Dimension::none, Sign::any, 0) > 0;
            guard.warn(is_tied ? "panel_correlation" : "hit_factor",
                       "changes nothing, since no plan that shoots this guard has shots_per_panel above 1");
        });
    }
    if_idle(reading_key, [](Section& root) {
        root.subsection("rig").warn("reading_sd", "changes nothing, since no plan takes readings");
    });
}

Scenario Scenario::from_file(const std::filesystem::path& path, const std::vector<std::string>& settings,
                             Plans plans) {
    const std::string bytes = read_bytes(path, size_limit::scenario_bytes, "a scenario");
    if (bytes.starts_with("\x89HDF"))
        throw InputError(
            fmt::format("{}: is a result file, not a scenario; `show --scenario` prints the scenario in it",
                        path.string()));
    const std::string name = path.string();
    const std::string text = decode_text(bytes, name);
    const std::optional<std::string> assumed = encoding_warning(bytes);
    if (!assumed) return from_text(text, name, settings, path.parent_path(), {}, plans);
    try {
        return from_text(text, name, settings, path.parent_path(), {name + ": " + *assumed}, plans);
    } catch (const InputError& error) {
        throw InputError(fmt::format("{}. Note that {}", error.what(), *assumed));
    }
}

Scenario Scenario::from_text(std::string_view text, const std::string& name,
                             const std::vector<std::string>& settings, const std::filesystem::path& folder,
                             std::vector<std::string> earlier_warnings, Plans plans) {
    auto data = std::make_shared<Data>();
    data->warnings = std::move(earlier_warnings);
    data->file = name;
    data->document = parse_document(text, name);
    flatten_sweep(data->document);
    for (const std::string& setting : settings) apply_setting(data->document, setting, name);
    data->read_header(plans);
    fit_guards(data->document, name, folder, data->notes, data->warnings);
    embed_scripts(data->document, name, folder, data->warnings);
    data->text = write_document(data->document);
    data->marked = data->document;
    const Reading reading{data->file, data->unit};
    Sweep& sweep = data->sweep.emplace(data->marked, reading);
    data->study.points = point_count(sweep.axes());

    std::vector<AxisUse> uses(sweep.axes().size());
    for (std::size_t point = 0; point < data->study.points; ++point) {
        try {
            data->check_point(point, uses);
        } catch (const InputError& error) {
            if (point == 0) throw;
            throw InputError(fmt::format("{} (at the sweep point {})", error.what(), sweep.describe(point)));
        }
        if (point == 0) check_memory(data->study, false, name);  // before the long walk over the points
    }
    sweep.settle_units(uses, reading);
    if (plans == Plans::needed) data->warn_of_idle_keys();
    check_memory(data->study, false, name);
    return Scenario(std::move(data));
}

const std::string& Scenario::title() const { return data_->title; }
const LevelUnit& Scenario::unit() const { return data_->unit; }
const Node& Scenario::document() const { return data_->document; }
const std::string& Scenario::text() const { return data_->text; }
const std::vector<Axis>& Scenario::axes() const { return data_->sweep->axes(); }
std::vector<const Node*> Scenario::swept_values(std::size_t point) const {
    return data_->sweep->values_at(point);
}
const std::vector<std::string>& Scenario::notes() const { return data_->notes; }
const std::vector<std::string>& Scenario::warnings() const { return data_->warnings; }
const std::vector<CentralTruth>& Scenario::truth() const { return data_->truth; }

Study Scenario::study() const {
    Study study = data_->study;
    study.experiment = [scenario = *this](std::size_t point, std::size_t plan) {
        return scenario.experiment(point, plan);
    };
    return study;
}

Conditions Scenario::conditions(std::size_t point) const {
    const Reading reading{data_->file, data_->unit, data_->sweep->values_at(point)};
    Section root(reading, &data_->marked, "");
    return read_conditions(root);
}

Experiment Scenario::Data::experiment(std::vector<const Node*> axis_values, std::size_t plan) const {
    const Reading reading{file, unit, std::move(axis_values)};
    Section root(reading, &marked, "");
    const Conditions conditions = read_conditions(root);
    Section plans = root.subsection("plans");
    return PlanReader(plans, conditions).experiment(study.plans[plan].name);
}

Experiment Scenario::experiment(std::size_t point, std::size_t plan) const {
    return data_->experiment(swept_values(point), plan);
}

Experiment Scenario::experiment_between(std::size_t point, std::size_t plan, std::size_t axis,
                                        double value) const {
    const std::string& units = axes()[axis].units;
    Node moved = units == "1" ? Node::of_real(value) : Node::of_text(fmt::format("{} {}", value, units));
    moved.axis = static_cast<int>(axis);
    std::vector<const Node*> values = swept_values(point);
    values[axis] = &moved;
    return data_->experiment(std::move(values), plan);
}

std::size_t Scenario::plan_index(std::string_view name) const {
    const std::vector<std::string> names = data_->document.find("plans")->keys();
    const auto found = std::ranges::find(names, name);
    if (found == names.end())
        throw InputError(fmt::format("{}: there is no plan {}; {}", data_->file, in_quotes(name),
                                     suggestion(name, names)));
    return found - names.begin();
}

}  // namespace guardsim
