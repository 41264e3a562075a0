#include "sim/exact/endings.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

#include "sim/exact/branching_rule.hpp"
#include "sim/exact/panel_stages.hpp"

namespace guardsim {
namespace {

using Endings = std::vector<Ending>;

/// The quadrature's budget, for each test that may be walked.
constexpr double nanoseconds_a_test = 6e4;

/// What a plan takes over from the plan around it.
struct Setting {
    Target target;
    double strength = 1;
    std::optional<double> level{};
    bool by_failures = false;  // it wants one ending for each count of failures; the plan is then one stage
};

/// What all the shots of a replication share, and which makes them depend on each other until it is given.
struct Shared {
    double bias = 0;
    std::map<const Guard*, double> lot_shifts;
};

std::uint64_t bits(double value) { return std::bit_cast<std::uint64_t>(value); }

Endings as_endings(const OperatingPoint& point) {
    return {{point.accepted, {Verdict::accept}}, {point.rejected, {Verdict::reject}}};
}

/// The endings for one value of what is shared. Throws NoExactFigures.
class Walker {
public:
    Walker(const Experiment& experiment, const Shared& shared, double most_tests, WorkBudget& budget,
           const std::atomic<bool>* stop)
        : experiment_(experiment), shared_(shared), tests_left_(most_tests), budget_(budget), stop_(stop) {}

    const Endings& endings(const std::shared_ptr<const Plan>& plan, Setting setting) {
        setting.target = plan->target_within(setting.target);
        const Key key{plan.get(),
                      setting.target.guard,
                      setting.target.shots_per_panel,
                      bits(setting.strength),
                      bits(setting.level.value_or(no_value)),
                      setting.by_failures};
        if (const auto known = known_.find(key); known != known_.end()) return known->second;
        return known_.emplace(key, of_plan(plan, setting)).first->second;
    }

private:
    Endings of_plan(const std::shared_ptr<const Plan>& plan, const Setting& setting) {
        const Traits& traits = plan->traits();
        if (traits.composite() != nullptr) return of_parts(*plan, setting);
        if (traits.estimating() != nullptr) return of_estimating(plan, setting);
        if (traits.pass_fail() != nullptr) return of_stages(*traits.pass_fail(), setting);
        if (traits.variables() != nullptr)
            return of_variables(*traits.variables(), traits.max_shots, setting);
        throw NoExactFigures();
    }

    Circumstances circumstances(const Setting& setting) const {
        const auto lot = shared_.lot_shifts.find(setting.target.guard);
        return {setting.strength, lot != shared_.lot_shifts.end() ? lot->second : 0, shared_.bias};
    }

    /// A single walk is cheap whatever the plan. Only those that a quadrature repeats are paid for.
    WorkBudget& budget() {
        return experiment_.rig.bias_sd > 0 || !shared_.lot_shifts.empty() ? budget_ : free_;
    }

    Endings of_stages(const PassFailTraits& traits, const Setting& setting) {
        const Rig& rig = experiment_.rig;
        const Target& target = setting.target;
        const double aimed = rig.aim(setting.level.value_or(traits.level.value_or(no_value)));
        const Stage& first = traits.stages.front();
        const auto by_count = [&](const std::vector<double>& chances) {
            Endings endings;
            for (const double chance : chances) {
                const auto failures = static_cast<int>(endings.size());
                endings.push_back(
                    {Branch::of(chance, first.shots, target.panels_for(first.shots)),
                     {failures <= first.accept ? Verdict::accept : Verdict::reject, {}, failures}});
            }
            return endings;
        };
        if (target.has_panel_effects()) {
            if (setting.by_failures)
                return by_count(failure_counts_on_panels(first.shots, rig, target, aimed,
                                                         circumstances(setting), budget_));
            return as_endings(operating_point_on_panels(traits.stages, rig, target, aimed,
                                                        circumstances(setting), budget_));
        }
        const double probability =
            paid_failure_probability(rig, *target.guard, aimed, circumstances(setting), budget());
        const double width = traits.stages.size() > 1 ? 2.0 + traits.stages.back().accept : 5;
        budget().spend(500 + 3 * width * total_shots(traits.stages));
        if (setting.by_failures) return by_count(binomial_probabilities(first.shots, probability));
        return as_endings(operating_point(traits.stages, probability, target.shots_per_panel));
    }

    /// For readings that are independent and normal, (mean − level)/s has a non-central t distribution.
    Endings of_variables(const VariablesTraits& traits, int shots, const Setting& setting) {
        const Rig& rig = experiment_.rig;
        const Guard& guard = *setting.target.guard;
        // The scatter of the delivered speed is recorded, and so leaves no trace in a reading but through a
        // bias.
        const bool disturbed = rig.misses() || rig.velocity_error_sd > 0 || rig.angle_sd > 0 ||
                               (rig.velocity_sd > 0 && rig.bias_sd > 0);
        if (disturbed || guard.curve->family_name() != normal_family.name || guard.has_flaws() ||
            setting.target.has_panel_effects())
            throw NoExactFigures();
        budget().spend(1e4);
        const Circumstances given = circumstances(setting);
        const double mean =
            given.strength * (guard.curve->location + given.lot_shift) - given.bias * rig.aim(traits.level);
        const double sd = std::hypot(given.strength * guard.curve->scale, rig.reading_sd);
        const double root = std::sqrt(shots);
        const double shift = root * (mean - traits.level) / sd;
        const double accept = traits.sd ? normal_cdf(shift - root * traits.k * *traits.sd / sd)
                                        : non_central_t_above(root * traits.k, shots - 1, shift);
        if (std::isnan(accept)) throw NoExactFigures();
        const int panels = setting.target.panels_for(shots);
        return as_endings({Branch::of(accept, shots, panels), Branch::of(1 - accept, shots, panels)});
    }

    Endings of_estimating(const std::shared_ptr<const Plan>& plan, const Setting& setting) {
        Plan settled = *plan;
        settled.shots_per_panel = setting.target.shots_per_panel;
        Experiment part = experiment_;
        part.plan = std::make_shared<const Plan>(std::move(settled));
        part.guard = {std::shared_ptr<const Guard>(), setting.target.guard};  // borrowed
        const auto tests = enumerate_tests(part, setting.strength, tests_left_, stop_);
        if (!tests) throw NoExactFigures();
        budget().spend(2e3 * static_cast<double>(tests->size()));
        return endings_of(*tests);
    }

    /// Follows the plan's own steps through every ending of each part. Runs that reach the same position
    /// are taken together, which keeps a programme of many re-tests small.
    Endings of_parts(const Plan& plan, const Setting& setting) {
        BranchingRule rule(*plan.procedure);
        const auto known = [](std::optional<RulePosition> position) {
            if (!position) throw NoExactFigures();
            return std::move(*position);
        };
        std::map<RulePosition, Branch> frontier{{known(rule.start()), Branch::of(1, 0, 0)}};
        std::map<std::pair<Verdict, int>, Branch> ended;
        while (!frontier.empty()) {
            for (const auto& [position, branch] : std::exchange(frontier, {})) {
                if (const End* end = std::get_if<End>(&position.request)) {
                    ended[{end->verdict.value_or(Verdict::undecided), end->retests_survived}] += branch;
                    continue;
                }
                const auto& request = std::get<RunPart>(position.request);
                const Endings& part =
                    endings(plan.parts[request.index], {setting.target, setting.strength * request.strength,
                                                        request.level ? request.level : setting.level,
                                                        plan.traits().composite()->adds_failures});
                steps_left_ -= std::ssize(part);
                if (steps_left_ < 0) throw NoExactFigures();
                budget().spend(200 * static_cast<double>(part.size()));
                for (const Ending& ending : part)
                    frontier[known(rule.after(position, ending.result))] += branch.then(ending.branch);
            }
        }
        Endings all;
        for (const auto& [how, branch] : ended) all.push_back({branch, {how.first}, how.second});
        return all;
    }

    using Key = std::tuple<const Plan*, const Guard*, int, std::uint64_t, std::uint64_t, bool>;
    const Experiment& experiment_;
    const Shared& shared_;
    double tests_left_;
    WorkBudget& budget_;
    const std::atomic<bool>* stop_;
    WorkBudget free_{infinity};
    std::ptrdiff_t steps_left_ = 500'000;
    std::map<Key, Endings> known_;
};

/// Averages the endings over the laboratory's bias and each guard's lot, one integral inside the other.
class SharedAverage {
public:
    SharedAverage(const Experiment& experiment, double most_tests, const std::atomic<bool>* stop)
        : experiment_(experiment),
          most_tests_(most_tests),
          budget_(nanoseconds_a_test * most_tests),
          stop_(stop) {
        if (experiment.rig.bias_sd > 0) normals_.emplace_back(&shared_.bias, experiment.rig.bias_sd);
        for (const Guard* guard : experiment.guards_shot()) {
            if (guard->is_uncertain()) throw NoExactFigures();
            if (guard->lot_sd > 0) normals_.emplace_back(&shared_.lot_shifts[guard], guard->lot_sd);
        }
    }

    Endings endings() {
        if (normals_.empty()) return walk();
        const std::vector<double> sums = average_from(0);
        Endings all;
        for (std::size_t i = 0; i < sums.size(); i += fields) {
            const std::size_t kind = i / fields;
            all.push_back({{sums[i], sums[i + 1], sums[i + 2], sums[i + 3]},
                           {static_cast<Verdict>(kind % verdict_count)},
                           static_cast<int>(kind / verdict_count)});
        }
        return all;
    }

private:
    static constexpr std::size_t fields = 4;  // of a Branch

    Endings walk() {
        return Walker(experiment_, shared_, most_tests_, budget_, stop_)
            .endings(experiment_.plan, {{experiment_.guard.get()}});
    }

    /// One Branch for each number of re-tests survived and each verdict.
    std::vector<double> average_from(std::size_t depth) {
        if (depth < normals_.size()) {
            return normal_expectations(
                [&](double z) {
                    *normals_[depth].first = normals_[depth].second * z;
                    return average_from(depth + 1);
                },
                depth == 0);
        }
        std::vector<double> sums(fields * verdict_count * (experiment_.plan->traits().retests() + 1));
        for (const Ending& ending : walk()) {
            std::size_t i = fields * (verdict_count * ending.retests_survived +
                                      static_cast<std::size_t>(ending.result.verdict));
            const Branch& branch = ending.branch;
            for (const double field : {branch.probability, branch.shots, branch.squared_shots, branch.panels})
                sums[i++] += field;
        }
        return sums;
    }

    const Experiment& experiment_;
    double most_tests_;
    WorkBudget budget_;
    const std::atomic<bool>* stop_;
    Shared shared_;
    std::vector<std::pair<double*, double>> normals_;  // each member of `shared_` that varies, with its sd
};

}  // namespace

std::vector<Ending> endings_of(const std::vector<PossibleTest>& tests) {
    Endings endings;
    endings.reserve(tests.size());
    for (const auto& [probability, outcome, estimates, records] : tests) {
        endings.push_back({Branch::of(probability, outcome.shots, outcome.panels),
                           {outcome.verdict, estimates.empty() ? std::nullopt : estimates.front().curve},
                           outcome.retests_survived});
    }
    return endings;
}

std::optional<std::vector<Ending>> exact_endings(const Experiment& experiment, double most_tests,
                                                 const std::atomic<bool>* stop) {
    try {
        return SharedAverage(experiment, most_tests, stop).endings();
    } catch (const NoExactFigures&) {
        return std::nullopt;
    }
}

}  // namespace guardsim
