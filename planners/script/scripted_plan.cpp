// The plan `script`.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "planners/plan_keys.hpp"
#include "planners/script/interpreter.hpp"
#include "sim/input_error.hpp"
#include "sim/size_limits.hpp"
#include "sim/tally/metrics.hpp"

namespace guardsim {
namespace {

class ScriptStates final : public RuleStates {
public:
    explicit ScriptStates(const Script& script) : interpreter_(script) {}

    void start(const Batch& batch, Slots slots, const Surroundings& surroundings) override {
        interpreter_.surroundings = surroundings;
        for (const std::size_t slot : slots) interpreter_.start(batch.runs[slot]);
    }
    void advance(Batch& batch, Slots slots, Agenda& agenda) override {
        for (const std::size_t slot : slots) agenda.add(batch, slot, interpreter_.step(batch.runs[slot]));
    }
    std::optional<std::string> save(const Run& /*run*/) const override { return std::nullopt; }
    void restore(const Run& /*run*/, const std::string& /*saved*/) override { GUARDSIM_EXPECT(false); }

private:
    script::Interpreter interpreter_;
};

class ScriptedPlan final : public Procedure {
public:
    ScriptedPlan(Script script, Traits traits) : Procedure(std::move(traits)), script_(std::move(script)) {}

    std::string describe(const LevelUnit& /*unit*/) const override {
        std::vector<std::string> settings;
        settings.reserve(script_.settings.size());
        for (const auto& [name, value] : script_.settings)
            settings.push_back(fmt::format("{} = {:g}", name, value));
        return fmt::format("Follows a script for up to {}{}{}", counted(script_.cap, "shot"),
                           settings.empty() ? "" : ", with ", listed(settings));
    }
    bool reads_shots() const override { return true; }
    std::unique_ptr<RuleStates> make_states() const override {
        return std::make_unique<ScriptStates>(script_);
    }

private:
    Script script_;
};

/// Whether a dataset or a group of the result file has, or could have, this name.
bool is_taken(std::string_view name) {
    return std::ranges::count(metrics::all, name, &Metric::name) > 0 || find_estimator(name) != nullptr ||
           name.starts_with(metrics::approved_after.name) || name.ends_with(metrics::record_missing.name) ||
           name.ends_with("_mcse") || name.ends_with("_exact");
}

}  // namespace

std::shared_ptr<const Procedure> scripted(PlanKeys& keys) {
    constexpr std::size_t most_records = 100;
    const std::vector<const Estimator*> estimators = keys.estimators();
    Script script{keys.script_text(),
                  keys.named_numbers("settings"),
                  keys.names("records"),
                  keys.count("shots"),
                  keys.requirement().level,
                  estimators.empty() ? &maximum_likelihood_estimator(normal_family) : estimators.front()};
    if (script.text.code.size() > size_limit::script_bytes)
        keys.refuse("code",
                    fmt::format("is longer than the limit of {} kB", size_limit::script_bytes / 1000));
    if (const std::string fault = script::syntax_error(script.text); !fault.empty()) throw InputError(fault);
    if (script.text.code.find_first_not_of(" \t\r\n") == std::string::npos)
        throw InputError(script.text.name + ": the script is empty");
    const script::Names names(script.text.code);
    for (const auto& [name, value] : script.settings) {
        if (!names.may_read_setting(name))
            keys.warn("settings", fmt::format("{} changes nothing, since the script does not read it", name));
    }
    if (script.records.size() > most_records)
        keys.refuse("records", fmt::format("more than the limit of {}", most_records));
    for (const std::string& name : script.records) {
        if (is_taken(name))
            keys.refuse("records", fmt::format("the name {} is taken by a metric or an estimator", name));
        if (std::ranges::count(script.records, name) > 1)
            keys.refuse("records", fmt::format("{} is listed twice", name));
    }
    Traits traits{script.cap, EstimatingTraits{.centre = 0, .has_next_level = false, .is_scripted = true},
                  script.records};
    return std::make_shared<const ScriptedPlan>(std::move(script), std::move(traits));
}

}  // namespace guardsim
