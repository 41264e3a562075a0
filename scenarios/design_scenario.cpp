#include "scenarios/design_scenario.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "planners/plan_keys.hpp"
#include "planners/search/pass_fail_design.hpp"
#include "scenarios/key_paths.hpp"
#include "scenarios/plan_reader.hpp"
#include "scenarios/tuned_keys.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"

namespace guardsim {
namespace {

using Threshold = Candidate::Threshold;

constexpr std::size_t most_truths = 256;

std::string setting(std::string_view key, const Node& value) {
    return fmt::format("{}={}", key, value.is(Node::Type::text) ? value.text : write_value(value));
}

std::string spaced(std::string setting) { return setting.replace(setting.find('='), 1, " = "); }

bool is_quality(std::string_view key) {
    return key.starts_with("guard") && key.ends_with(".failure_probability");
}

bool is_truth(std::string_view key) {
    return !is_quality(key) && (key.starts_with("guard") || key.starts_with("rig.") || is_guess_error(key));
}

/// Takes axes out of the sweep: all, or all but the truths. A key that only the sweep supplies takes its
/// first value. `taken` gets the values that hold in their place, but for the guards' qualities.
Node without_axes(const Scenario& source, bool keeps_truths, std::vector<std::string>& taken) {
    Node document = source.document();
    for (const Node* value : source.swept_values(0)) {
        const std::string& axis = source.axes()[value->axis].key;
        if (keeps_truths && is_truth(axis)) continue;
        Node first = *value;
        first.axis = -1;
        for (const std::string& key : expand_key(document, axis)) {
            const std::string other = synonym_path(key);
            const Node* own = find_key(document, key);
            if (own == nullptr && !other.empty()) own = find_key(document, other);
            if (!is_quality(key)) taken.push_back(setting(key, own != nullptr ? *own : first));
            if (own == nullptr) set_key(document, key, first);
        }
        document.find("sweep")->erase(axis);
    }
    if (const Node* sweep = document.find("sweep"); sweep != nullptr && sweep->items.empty())
        document.erase("sweep");
    return document;
}

/// Acceptance by variables is the same for every normal guard.
constexpr std::string_view any_normal_guard =
    "guard = { mean = 250, sd = 24 }\nrequirement = { level = 200 }";

Threshold threshold_of(const Plan& plan) {
    if (plan.traits().variables() != nullptr) return Threshold::k;
    if (!plan.estimation) return Threshold::none;
    return plan.traits().estimating()->reads_margin ? Threshold::steering_margin : Threshold::margin;
}

/// Those of `tuned` that name a key of this plan, with that key and their index.
std::vector<std::pair<TunedKey, std::size_t>> keys_of_plan(const Node& plans, const std::string& name,
                                                           const std::vector<TunedKey>& tuned) {
    Node document;
    document.set("plans", plans);
    const std::string prefix = "plans." + name + ".";
    std::vector<std::pair<TunedKey, std::size_t>> own;
    for (std::size_t i = 0; i < tuned.size(); ++i) {
        try {
            for (const std::string& key : expand_key(document, tuned[i].key)) {
                if (!key.starts_with(prefix)) continue;
                const std::string rest = key.substr(prefix.size());
                if (std::ranges::any_of(own, [&](const auto& other) { return other.first.key == rest; }))
                    throw InputError(key + " is already tuned");
                own.emplace_back(tuned[i], i).first.key = rest;
            }
        } catch (const InputError& error) {
            const std::string_view key = tuned[i].key;
            const bool is_absent = std::string_view(error.what()).starts_with("no plan has");
            throw InputError(fmt::format("--tune {}: {}{}", key, error.what(),
                                         is_absent ? fmt::format(" (to add a key, name the plan: plans.{}{})",
                                                                 name, key.substr(key.find('.', 6)))
                                                   : ""));
        }
    }
    return own;
}

/// Only the deciding figure matters to a search. A script may ask for any other.
void drop_spare_estimates(Node& table, const Plan& plan) {
    if (!plan.estimation || plan.is_scripted()) return;
    if (Node* estimators = table.find("estimators"); estimators != nullptr && estimators->items.size() > 1)
        estimators->items.resize(1);
    if (!plan.estimation->decide_on_lower_limit) table.erase("limits");
}

std::string_view threshold_key(Threshold threshold) {
    return threshold == Threshold::k ? "k" : threshold == Threshold::none ? "" : "margin";
}

}  // namespace

std::string guard_table(const Node& plan) {
    const Node* own = plan.find("guard");
    return own == nullptr ? "guard"
                          : "guards." + (own->is(Node::Type::text) ? std::string(trimmed(own->text))
                                                                   : write_value(*own));
}

DesignScenario::DesignScenario(const std::optional<Scenario>& source, std::string name,
                               const Options& options)
    : name_(std::move(name)) {
    const std::string text = source ? write_document(without_axes(*source, options.robust, set_aside_))
                             : options.measured ? std::string(any_normal_guard)
                                                : "guard.failure_probability = 0.5";
    const Scenario scenario = Scenario::from_text(text, name_, {}, {}, {}, Scenario::Plans::optional);
    unit_ = scenario.unit();
    seed_ = scenario.study().seed;
    conditions_ = scenario.document();
    plans_ = *conditions_.find("plans");
    conditions_.erase("plans");
    conditions_.erase("title");
    read_points(scenario);
    if (options.measured && !guard_at(points_.front()).curve)
        throw InputError(
            name_ + ": --measured needs a guard with a distribution, and not only a failure probability");
    settle_panels(options.shots_per_panel);
    for (std::size_t point = 0; point < points_.size(); ++point) {  // so that a fault shows before the work
        Node single = counting_plan("fixed-energy");
        single.key = family_names.front();
        single.set("shots", Node::of_integer(1));
        experiment(single, point, std::nullopt);
    }

    for (std::size_t plan = 0; plan < scenario.study().plans.size(); ++plan) {
        // So that a range for "plans.*.margin" binds every plan that is given a margin.
        Node& table = plans_.items[plan];
        if (scenario.experiment(0, plan).plan->estimation && table.find("margin") == nullptr)
            table.set("margin", Node::of_integer(0));
    }
    if (options.measured) {
        Node variables = counting_plan("variables");
        variables.set("shots", Node::of_integer(2));
        variables.set("k", Node::of_real(2));
        variables.key = "variables";
        for (int number = 2; plans_.find(variables.key) != nullptr; ++number)
            variables.key = fmt::format("variables-{}", number);
        plans_.items.push_back(variables);
    }
    std::vector<bool> is_used(options.tuned.size());
    if (options.measured) add_candidate(plans_.items.back(), options.tuned, is_used);
    for (std::size_t plan = 0; plan < scenario.study().plans.size(); ++plan) {
        const std::shared_ptr<const Plan> read = scenario.experiment(0, plan).plan;
        if (read->traits().estimating() != nullptr || read->traits().variables() != nullptr)
            add_candidate(plans_.items[plan], options.tuned, is_used);
    }
    if (const auto unused = std::ranges::find(is_used, false); unused != is_used.end()) {
        throw InputError(fmt::format(
            "--tune {}: only estimating plans, variables plans and scripts are sized, and this names none",
            options.tuned[unused - is_used.begin()].key));
    }
    if (!source) return;
    add_notes(*source, options.robust);
    for (const Node* value : source->swept_values(0)) {
        const std::string& axis = source->axes()[value->axis].key;
        if (axis.find('*') != axis.npos) wildcards_.push_back(setting(axis, *value));
    }
}

/// Not so a key that the search sets, or one of a plan that it leaves out.
bool DesignScenario::bears_on_risks(std::string_view key) const {
    if (!key.starts_with("plans.")) return true;
    return std::ranges::any_of(candidates_, [&](const Candidate& candidate) {
        const std::string prefix = "plans." + candidate.name + ".";
        if (!key.starts_with(prefix)) return false;
        const std::string_view own = key.substr(prefix.size());
        return own != candidate.size_key && own != threshold_key(candidate.threshold) &&
               std::ranges::count(candidate.tuned, own, &TunedKey::key) == 0;
    });
}

void DesignScenario::add_notes(const Scenario& source, bool is_robust) {
    std::vector<std::string> unsized;
    for (const Node& plan : plans_.items) {
        if (std::ranges::count(candidates_, plan.key, &Candidate::name) == 0)
            unsized.push_back("plans." + plan.key);
    }
    if (!unsized.empty())
        notes_.push_back(
            fmt::format("Only estimating plans, variables plans and scripts are sized, which leaves out {}.",
                        listed(unsized)));
    const Conditions& first = points_.front().conditions;
    if (first.named_guards.size() + (first.guard ? 1 : 0) > 1)
        notes_.push_back(fmt::format("The rows that are not the scenario's own plans shoot [{}].",
                                     guard_table(counting_plan("staged"))));

    std::vector<std::string> taken;
    for (const std::string& setting : set_aside_) {
        if (bears_on_risks(setting.substr(0, setting.find('=')))) taken.push_back(spaced(setting));
    }
    if (!taken.empty()) {
        notes_.push_back(
            fmt::format("{} set aside: these risks hold only for {}. --set chooses other values{}.",
                        is_robust ? "The axes that are no truths are" : "The sweep is", listed(taken),
                        !is_robust && std::ranges::any_of(source.axes(), is_truth, &Axis::key)
                            ? ", and --robust takes all the guards and rigs of the sweep"
                            : ""));
    }
    if (is_robust && std::ranges::none_of(source.axes(), is_truth, &Axis::key))
        notes_.emplace_back(
            "--robust changes nothing here: the sweep has no axis of the guard, the rig or guess_error.");
}

const Guard& DesignScenario::guard_at(const Point& point) const {
    return guard_name_.empty() ? *point.conditions.guard : *point.conditions.named_guards.front();
}

void DesignScenario::read_points(const Scenario& scenario) {
    const std::size_t count = point_count(scenario.axes());
    if (count > most_truths)
        throw InputError(fmt::format("{}: the sweep has {} possible truths, and --robust takes at most {}",
                                     name_, count, most_truths));
    for (std::size_t index = 0; index < count; ++index) {
        Point& point = points_.emplace_back(Point{"", "", scenario.conditions(index), {}});
        for (const Node* value : scenario.swept_values(index)) {
            const Axis& axis = scenario.axes()[value->axis];
            const std::string text =
                fmt::format("{} = {}", axis.key, axis.text(index_on(scenario.axes(), value->axis, index)));
            const auto add_to = [&](std::string& name) { name += (name.empty() ? "" : ", ") + text; };
            if (axis.size() > 1) add_to(point.name);
            if (axis.size() > 1 && !is_guess_error(axis.key)) add_to(point.guard_and_rig);
            for (const std::string& key : expand_key(scenario.document(), axis.key)) {
                point.values.emplace_back(key, *value).second.axis = -1;
            }
        }
    }
    const Conditions& first = points_.front().conditions;
    if (!first.guard && first.named_guards.empty())
        throw InputError(fmt::format("{}: there is no [guard] to design a test for", name_));
    const Guard& guard = first.guard ? *first.guard : *first.named_guards.front();
    guard_name_ = guard.name;
    if (guard.curve && std::isnan(first.requirement.level))
        throw InputError(fmt::format(
            "{}: good and bad are failure probabilities at requirement.level, which is missing", name_));
    for (const Point& point : points_) {
        if (std::abs(point.conditions.requirement.level - first.requirement.level) > 0)
            throw InputError(
                fmt::format("{}: requirement.level is {} with {}, but {} with {}; --robust needs one level, "
                            "so give it in {}",
                            name_, unit_.text(first.requirement.level), points_.front().name,
                            unit_.text(point.conditions.requirement.level), point.name, unit_.symbol));
    }
}

/// The pass/fail plans take as many shots a panel as the scenario's plans do, if those agree.
void DesignScenario::settle_panels(std::optional<int> asked) {
    const Reading reading{name_};
    std::vector<int> counts;
    for (const Node& plan : plans_.items) {
        Section section(reading, &plan, "plans." + plan.key);
        counts.push_back(section.has("shots_per_panel")
                             ? static_cast<int>(section.integer("shots_per_panel", 1, INT32_MAX))
                             : 1);
    }
    const bool agree = !counts.empty() && std::ranges::min(counts) == std::ranges::max(counts);
    shots_per_panel_ = asked.value_or(agree ? counts.front() : 1);
    const bool panels_matter = std::ranges::any_of(points_, [&](const Point& point) {
        return Target{&guard_at(point), 2}.has_panel_effects();
    });
    if (!asked && (shots_per_panel_ > 1 || panels_matter || (!agree && !counts.empty()))) {
        notes_.push_back(fmt::format(
            "The pass/fail rows fire {} a panel{}; --shots-per-panel chooses another number.",
            counted(shots_per_panel_, "shot"), shots_per_panel_ > 1 ? ", as the scenario's plans do" : ""));
    }
}

void DesignScenario::add_candidate(const Node& table, const std::vector<TunedKey>& tuned,
                                   std::vector<bool>& is_used) {
    if (std::ranges::find(family_names, table.key) != family_names.end())
        throw InputError(fmt::format(
            "{}: plans.{}: design gives that name to a pass/fail plan; rename this one", name_, table.key));
    const auto own = keys_of_plan(plans_, table.key, tuned);
    const Reading reading{name_};
    const auto size_in = [&](const Node& plan, std::string_view key) {
        return static_cast<int>(Section(reading, &plan, "plans." + plan.key).integer(key, 1, INT32_MAX));
    };

    // A tuned key may add a stop rule or a series, so the plan is taken at the top of all its ranges.
    Node highest = table;
    for (const auto& [key, index] : own) {
        is_used[index] = true;
        set_key(highest, key.key, tuned_value(key, key.high));
        if (key.key == "tail_shots")
            highest.set("shots", Node::of_integer(size_in(table, "shots") + std::llround(key.high)));
    }
    const std::shared_ptr<const Plan> plan = experiment(highest, 0, std::nullopt).plan;
    Candidate candidate{table.key, threshold_of(*plan), std::string(plan->traits().growth.key)};
    candidate.own_size = size_in(highest, candidate.size_key);
    for (const auto& [key, index] : own) {
        const bool is_threshold = key.key == threshold_key(candidate.threshold);
        if (is_threshold && !key.unit.empty() && key.unit != unit_.symbol)
            throw InputError(fmt::format("--tune {}: give this range in {}", tuned[index].key, unit_.symbol));
        if (key.key == candidate.size_key) {
            candidate.sizes = key;
        } else if (is_threshold) {
            candidate.thresholds = key;
        } else {
            candidate.tuned.push_back(key);
            Node lowest = highest;
            set_key(lowest, key.key, tuned_value(key, key.low));
            experiment(lowest, 0, std::nullopt);
        }
    }

    candidate.settings = [this, candidate](const Choice& choice) {
        std::vector<std::string> settings;
        for (const auto& [key, value] : chosen_keys(candidate, choice))
            settings.push_back(setting(key, value));
        return settings;
    };
    candidate.experiment = [this, candidate, plan](const Choice& choice) -> ExperimentAt {
        Node chosen = chosen_plan(candidate, choice);
        drop_spare_estimates(chosen, *plan);
        return [this, chosen](std::size_t truth, double failure_probability) {
            return experiment(chosen, truth, failure_probability);
        };
    };
    candidates_.push_back(std::move(candidate));
}

std::vector<std::pair<std::string, Node>> DesignScenario::chosen_keys(const Candidate& candidate,
                                                                      const Choice& choice) const {
    std::vector<std::pair<std::string, Node>> keys{{candidate.size_key, Node::of_integer(choice.size)}};
    for (std::size_t i = 0; i < candidate.tuned.size(); ++i)
        keys.emplace_back(candidate.tuned[i].key, tuned_value(candidate.tuned[i], choice.tuned[i]));
    const double threshold =
        std::abs(choice.threshold) < 1e-12 ? 0 : choice.threshold;  // a scenario holds nothing smaller
    if (candidate.threshold == Threshold::k) {
        keys.emplace_back("k", Node::of_real(threshold));
    } else if (candidate.threshold != Threshold::none) {
        keys.emplace_back("margin", Node::of_text(fmt::format("{} {}", threshold, unit_.symbol)));
    }
    return keys;
}

Node DesignScenario::chosen_plan(const Candidate& candidate, const Choice& choice) const {
    Node plan = *plans_.find(candidate.name);
    plan.erase("label");  // it may name the old number of shots
    for (const auto& [key, value] : chosen_keys(candidate, choice)) set_key(plan, key, value);
    return plan;
}

Node DesignScenario::counting_plan(std::string_view kind) const {
    Node plan;
    plan.set("kind", Node::of_text(std::string(kind)));
    if (!guard_name_.empty()) plan.set("guard", Node::of_text(guard_name_));
    if (shots_per_panel_ > 1) plan.set("shots_per_panel", Node::of_integer(shots_per_panel_));
    return plan;
}

Experiment DesignScenario::experiment(const Node& plan, std::size_t point,
                                      std::optional<double> failure_probability) const {
    Node plans;
    Node& own = plans.set(plan.key, plan);
    for (const auto& [key, value] : points_[point].values) {
        if (key == "plans." + plan.key + ".guess_error") own.set("guess_error", value);
    }
    Conditions conditions = points_[point].conditions;
    const auto move = [&](std::shared_ptr<const Guard>& guard) {
        if (guard && failure_probability)
            guard = std::make_shared<const Guard>(
                moved_guard(*guard, *failure_probability, conditions.requirement));
    };
    move(conditions.guard);
    std::ranges::for_each(conditions.named_guards, move);
    const Reading reading{name_, unit_};
    Section section(reading, &plans, "plans");
    return PlanReader(section, conditions).experiment(plan.key);
}

void DesignScenario::pose(DesignProblem& problem) const {
    for (const Point& point : points_) {
        problem.truths.push_back({point.name, point.guard_and_rig, guard_at(point), point.conditions.rig,
                                  point.conditions.requirement});
    }
    problem.shots_per_panel = shots_per_panel_;
    problem.seed = seed_;
}

std::string DesignScenario::unused_name(std::string_view name) const {
    std::string unused(name);
    const auto is_taken = [&] { return std::ranges::count(candidates_, unused, &Candidate::name) > 0; };
    for (int number = 2; is_taken(); ++number) unused = fmt::format("{}-{}", name, number);
    return unused;
}

std::vector<std::string> DesignScenario::settings_for(std::size_t truth, const std::string& plan,
                                                      double failure_probability) const {
    std::vector<std::string> settings = wildcards_;
    settings.insert(settings.end(), set_aside_.begin(), set_aside_.end());
    for (const auto& [key, value] : points_[truth].values) settings.push_back(setting(key, value));
    settings.push_back(
        fmt::format("{}.failure_probability={}", guard_table(*plans_.find(plan)), failure_probability));
    return settings;
}

}  // namespace guardsim
