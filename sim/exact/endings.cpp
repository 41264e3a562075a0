#include "sim/exact/endings.hpp"

#include <bit>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

#include "sim/exact/branching_rule.hpp"

namespace guardsim {
namespace {

using Endings = std::vector<Ending>;

/// What a plan takes over from the plan around it.
struct Setting {
    const Guard* guard;
    double strength;
    std::optional<double> level;
    bool by_failures = false;  // it wants one ending for each count of failures; the plan is then one stage
};

std::uint64_t bits(double value) { return std::bit_cast<std::uint64_t>(value); }

class Walker {
public:
    Walker(const Experiment& experiment, double most_tests)
        : experiment_(experiment), tests_left_(most_tests) {}

    /// Null if there are no exact figures.
    const Endings* endings(const std::shared_ptr<const Plan>& plan, Setting setting) {
        setting.guard = plan->guard_or(setting.guard);
        const Key key{plan.get(), setting.guard, bits(setting.strength),
                      bits(setting.level.value_or(no_value)), setting.by_failures};
        if (const auto known = known_.find(key); known != known_.end()) return &known->second;
        const Traits& traits = plan->traits();
        std::optional<Endings> found = traits.composite() != nullptr    ? of_parts(*plan, setting)
                                       : traits.estimating() != nullptr ? of_estimating(plan, setting)
                                       : traits.pass_fail() != nullptr
                                           ? of_stages(*traits.pass_fail(), setting)
                                           : std::nullopt;
        return found ? &known_.emplace(key, std::move(*found)).first->second : nullptr;
    }

private:
    std::optional<Endings> of_stages(const PassFailTraits& traits, const Setting& setting) const {
        if (setting.guard->lot_sd > 0) return std::nullopt;  // the shots of one lot are not independent
        const Rig& rig = experiment_.rig;
        const double level = rig.aim(setting.level.value_or(traits.level.value_or(no_value)));
        const double probability = rig.failure_probability(*setting.guard, level, setting.strength);
        if (std::isnan(probability)) return std::nullopt;
        if (setting.by_failures) return of_one_stage(traits.stages.front(), probability);
        const OperatingPoint point = operating_point(traits.stages, probability);
        return Endings{{point.accepted, {Verdict::accept, {}}}, {point.rejected, {Verdict::reject, {}}}};
    }

    static Endings of_one_stage(const Stage& stage, double probability) {
        Endings endings;
        for (const double chance : binomial_probabilities(stage.shots, probability)) {
            const auto failures = static_cast<int>(endings.size());
            endings.push_back({Branch::of(chance, stage.shots),
                               {failures <= stage.accept ? Verdict::accept : Verdict::reject, {}, failures}});
        }
        return endings;
    }

    std::optional<Endings> of_estimating(const std::shared_ptr<const Plan>& plan, const Setting& setting) {
        Experiment part = experiment_;
        part.plan = plan;
        part.guard = {std::shared_ptr<const Guard>(), setting.guard};  // borrowed
        tests_left_ -= test_count(part);
        if (tests_left_ < 0) return std::nullopt;
        const auto tests = enumerate_tests(part, setting.strength);
        return tests ? std::optional(endings_of(*tests)) : std::nullopt;
    }

    /// Follows the plan's own steps through every ending of each part. Runs that reach the same position
    /// are taken together, which keeps a programme of many re-tests small.
    std::optional<Endings> of_parts(const Plan& plan, const Setting& setting) {
        BranchingRule rule(*plan.procedure);
        const std::optional<RulePosition> start = rule.start();
        if (!start) return std::nullopt;
        std::map<RulePosition, Branch> frontier{{*start, Branch::of(1, 0)}};
        std::map<std::pair<Verdict, int>, Branch> ended;
        while (!frontier.empty()) {
            for (const auto& [position, branch] : std::exchange(frontier, {})) {
                if (const End* end = std::get_if<End>(&position.request)) {
                    ended[{end->verdict.value_or(Verdict::undecided), end->retests_survived}] += branch;
                    continue;
                }
                const auto& request = std::get<RunPart>(position.request);
                const Endings* part =
                    endings(plan.parts[request.index], {setting.guard, setting.strength * request.strength,
                                                        request.level ? request.level : setting.level,
                                                        plan.traits().composite()->adds_failures});
                if (part == nullptr || std::ssize(*part) > steps_left_) return std::nullopt;
                steps_left_ -= std::ssize(*part);
                for (const Ending& ending : *part) {
                    const std::optional<RulePosition> next = rule.after(position, ending.result);
                    if (!next) return std::nullopt;
                    frontier[*next] += branch.then(ending.branch);
                }
            }
        }
        Endings all;
        for (const auto& [how, branch] : ended) all.push_back({branch, {how.first, {}}, how.second});
        return all;
    }

    using Key = std::tuple<const Plan*, const Guard*, std::uint64_t, std::uint64_t, bool>;
    const Experiment& experiment_;
    double tests_left_;
    std::ptrdiff_t steps_left_ = 500'000;
    std::map<Key, Endings> known_;
};

}  // namespace

std::vector<Ending> endings_of(const std::vector<PossibleTest>& tests) {
    Endings endings;
    endings.reserve(tests.size());
    for (const PossibleTest& test : tests) {
        endings.push_back({Branch::of(test.probability, test.outcome.shots),
                           {test.outcome.verdict, test.estimates.front().curve}});
    }
    return endings;
}

std::optional<std::vector<Ending>> exact_endings(const Experiment& experiment, double most_tests) {
    Walker walker(experiment, most_tests);
    const Endings* endings = walker.endings(experiment.plan, {experiment.guard.get(), 1, std::nullopt});
    return endings != nullptr ? std::optional(*endings) : std::nullopt;
}

}  // namespace guardsim
