#include "scenarios/plan_reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "planners/registry.hpp"
#include "scenarios/estimation_reader.hpp"
#include "scenarios/words.hpp"
#include "sim/size_limits.hpp"

namespace guardsim {

/// A planner's view of its table.
class PlanReader::Keys final : public PlanKeys {
public:
    Keys(PlanReader& reader, Section& section, Plan& plan)
        : reader_(reader), section_(section), plan_(plan) {}

    int depth() const { return depth_; }

    bool has(Key key) override { return section_.has(section_.spelling(key)); }
    double level(Key key) override { return section_.level(section_.spelling(key), rig().mass); }
    double spread(Key key) override { return section_.spread(key, Sign::positive); }
    double margin() override { return section_.spread_or("margin", Sign::any, 0); }
    Prior prior() override { return read_prior(section_); }
    int count(Key key, int least) override {
        return static_cast<int>(section_.integer(key, least, size_limit::shots));
    }
    double number(Key key) override { return section_.measure(key, Dimension::none, Sign::any); }
    double probability(Key key) override { return section_.probability(key, true); }
    bool flag(Key key) override { return section_.flag(key); }
    std::size_t choice(Key key, std::span<const std::string_view> words) override {
        return has(key) ? section_.choice(key, words) : 0;
    }

    std::vector<double> levels(Key key) override {
        key = section_.spelling(key);
        std::vector<double> values;
        for (const Node& item : section_.list(key))
            values.push_back(section_.level_of(item, key, rig().mass));
        return values;
    }

    std::vector<double> probabilities(Key key) override {
        std::vector<double> values;
        for (const Node& item : section_.list(key))
            values.push_back(section_.probability_of(item, key, true));
        return values;
    }

    Increment increment(Key key) override { return section_.increment(key, rig().mass); }

    Stages stages(Key key) override {
        Stages stages;
        for (const Node& item : section_.list(key)) {
            if (!item.is(Node::Type::table))
                section_.refuse_value(item, key,
                                      "a stage is a table, such as { shots = 8, accept = 0, reject = 2 }");
            Section stage(section_.reading(), &item,
                          fmt::format("{}[{}]", section_.path_of(key), stages.size() + 1));
            const auto number = [&](Key name, int least, int most) {
                return static_cast<int>(stage.integer(name, least, most));
            };
            stages.push_back(
                {number("shots", 1, size_limit::shots),
                 stage.has("accept") ? number("accept", 0, size_limit::shots) : Stage::never_accept,
                 stage.has("reject") ? number("reject", 1, size_limit::shots + 1) : Stage::never_reject});
            stage.finish();
        }
        return stages;
    }

    ScriptText script_text() override {
        // A file is already replaced by its code, so only a sweep can have put one here.
        if (section_.has("file"))
            section_.refuse("file", "cannot be swept; give each script a plan of its own");
        if (!section_.has("code"))
            section_.refuse("code", "this key is missing; a script needs it, or the key file");
        return {section_.text_or("code_from",
                                 fmt::format("{}, {}", section_.reading().file, section_.path_of("code"))),
                section_.text("code")};
    }

    std::vector<std::pair<std::string, double>> named_numbers(Key key) override {
        Section table = section_.subsection(key);
        std::vector<std::pair<std::string, double>> numbers;
        if (table.table() == nullptr) return numbers;
        for (const Node& item : table.table()->items) {
            check_name(table, item.key);
            numbers.emplace_back(item.key, table.number_or_level(item.key, rig().mass));
        }
        return numbers;
    }

    std::vector<std::string> names(Key key) override {
        std::vector<std::string> all;
        if (!section_.has(key) || section_.is_empty_list(key)) return all;
        for (const Node& item : section_.list(key)) {
            if (!is_name(all.emplace_back(section_.text_of(item, key))))
                section_.refuse_value(item, key, std::string(name_rule));
        }
        return all;
    }

    std::vector<const Estimator*> estimators() override {
        if (!section_.has("estimators") || section_.is_empty_list("estimators")) return {};
        return read_estimators(section_, {.centre = 0, .has_next_level = false, .is_scripted = true});
    }

    const Plan& part(Key key) override { return add_part(section_.node(key), key); }

    std::vector<const Plan*> parts(Key key) override {
        std::vector<const Plan*> plans;
        for (const Node& item : section_.list(key)) plans.push_back(&add_part(item, key));
        return plans;
    }

    const Rig& rig() const override { return reader_.conditions_.rig; }
    const Requirement& requirement() const override { return reader_.conditions_.requirement; }
    [[noreturn]] void refuse(Key key, const std::string& reason) override { section_.refuse(key, reason); }
    void warn(Key key, const std::string& reason) override { section_.warn(key, reason); }

private:
    const Plan& add_part(const Node& value, Key key) {
        const std::string name(trimmed(section_.text_of(value, key)));
        const Node& all = *reader_.plans_.table();
        if (all.find(name) == nullptr)
            section_.refuse_value(value, key, "there is no such plan; " + suggestion(name, all.keys()));
        if (auto first = std::ranges::find(reader_.open_, name); first != reader_.open_.end()) {
            std::string cycle;
            for (; first != reader_.open_.end(); ++first) cycle += *first + " -> ";
            section_.refuse_value(value, key,
                                  "plans cannot contain themselves, but there is the cycle " + cycle + name);
        }
        const Entry& part = reader_.read(all.find(name)->key);
        depth_ = std::max(depth_, part.depth + 1);
        if (depth_ > size_limit::part_depth)
            section_.refuse_value(
                value, key,
                fmt::format("parts are nested deeper than the limit of {}", size_limit::part_depth));
        return *plan_.parts.emplace_back(part.plan);
    }

    PlanReader& reader_;
    Section& section_;
    Plan& plan_;
    int depth_ = 0;
};

namespace {

const PlanKind& read_kind(Section& section) {
    std::vector<std::string_view> names(plan_kinds().size());
    std::ranges::transform(plan_kinds(), names.begin(), &PlanKind::name);
    return plan_kinds()[section.choice("kind", names)];
}

std::shared_ptr<const Guard> read_own_guard(Section& section, const Conditions& conditions) {
    if (!section.has("guard")) return nullptr;
    const std::string name(trimmed(section.text("guard")));
    std::vector<std::string> names;
    for (const auto& guard : conditions.named_guards) {
        if (guard->name == name) return guard;
        names.push_back(guard->name);
    }
    section.refuse("guard", "there is no such table under [guards]; " + suggestion(name, names));
}

/// A script may, if it says so or if its guard has no curve to estimate.
bool does_without_estimators(const Plan& plan, Section& section, const Conditions& conditions) {
    if (!plan.traits().is_scripted()) return false;
    if (section.has("estimators")) {
        if (!section.is_empty_list("estimators")) return false;
        for (const std::string_view key : {"guess_error", "limits"}) {
            if (section.table()->find(key) != nullptr)
                section.refuse(key,
                               "needs estimators; a script that has them may still return its own verdict");
        }
        return true;
    }
    const Guard* const guard = plan.target_within({conditions.guard.get()}).guard;
    return guard != nullptr && !guard->curve;
}

}  // namespace

const PlanReader::Entry& PlanReader::read(const std::string& name) {
    if (const auto known = known_.find(name); known != known_.end()) return known->second;
    check_name(plans_, name);
    Section section = plans_.subsection(name);
    open_.push_back(name);

    Plan plan;
    const PlanKind& kind = read_kind(section);
    plan.name = name;
    plan.kind = kind.name;
    plan.label = section.text_or("label", "");
    plan.guard = read_own_guard(section, conditions_);
    if (section.has("shots_per_panel"))
        plan.shots_per_panel = static_cast<int>(section.integer("shots_per_panel", 1, size_limit::shots));
    Keys keys(*this, section, plan);
    plan.procedure = kind.make(keys);
    if (!kind.default_estimator.empty() && !does_without_estimators(plan, section, conditions_))
        plan.estimation = read_estimation(section, kind.default_estimator, *plan.traits().estimating(),
                                          conditions_.requirement);
    section.finish();

    open_.pop_back();
    return known_[name] = {std::make_shared<const Plan>(std::move(plan)), keys.depth()};
}

void PlanReader::check_guard(const Plan& plan, const Guard* inherited, const Plan* needing_curve) {
    const Guard* guard = plan.target_within({inherited}).guard;
    if (const CompositeTraits* const traits = plan.traits().composite()) {
        for (const auto& part : plan.parts)
            check_guard(*part, guard, traits->key_needing_curve.empty() ? needing_curve : &plan);
        return;
    }
    const PassFailTraits* const counting = plan.traits().pass_fail();

    const double required = conditions_.requirement.level;
    const auto refuse = [&](std::string_view key, const std::string& reason) {
        Section section = plans_.subsection(plan.name);
        section.refuse(section.spelling(key), reason);
    };
    const auto needs_curve = [&](std::string_view key, std::string_view what) {
        refuse(key,
               fmt::format("{} needs a guard with a distribution, but [{}] has only a failure_probability",
                           what, guard->name.empty() ? "guard" : "guards." + guard->name));
    };
    if (guard == nullptr) refuse("kind", "there is no [guard] for this plan to shoot at");
    if (guard->curve) {
        if (plan.traits().estimating() != nullptr && std::isnan(required))
            refuse("kind", plan.estimation ? "an estimating plan needs requirement.energy for its verdict"
                                           : "a script needs requirement.level");
        if (counting != nullptr && !counting->level)
            refuse("energy", "this key is missing, and so is requirement.energy, its default");
        return;
    }
    if (counting == nullptr && (plan.estimation || !plan.traits().is_scripted()))
        needs_curve("kind", plan.estimation ? "an estimating plan" : "a plan that takes readings");
    if (needing_curve != nullptr)
        needs_curve("kind", fmt::format("plans.{}.{}", needing_curve->name,
                                        needing_curve->traits().composite()->key_needing_curve));
    if (counting != nullptr && counting->level && *counting->level != required)
        needs_curve("energy", "a level other than the required one");
    if (const auto keys = disturbances(conditions_.rig, required); !keys.empty())
        needs_curve("kind", fmt::format("rig.{}", keys.front()));
}

Experiment PlanReader::experiment(const std::string& name) {
    const Entry& entry = read(name);
    check_guard(*entry.plan, conditions_.guard.get(), nullptr);
    return {entry.plan, conditions_.guard, conditions_.rig, conditions_.requirement};
}

}  // namespace guardsim
