#include "sim/exact/endings.hpp"

#include <bit>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

namespace guardsim {
namespace {

using Endings = std::vector<Ending>;

/// What a plan takes over from the plan around it.
struct Setting {
    const Guard* guard;
    double strength;
    double energy;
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
        const Key key{plan.get(), setting.guard, bits(setting.strength), bits(setting.energy),
                      setting.by_failures};
        if (const auto known = known_.find(key); known != known_.end()) return &known->second;
        std::optional<Endings> found = !plan->parts.empty() ? of_parts(*plan, setting)
                                       : plan->estimation   ? of_estimating(plan, setting)
                                                            : of_stages(plan->traits(), setting);
        return found ? &known_.emplace(key, std::move(*found)).first->second : nullptr;
    }

private:
    std::optional<Endings> of_stages(const Traits& traits, const Setting& setting) const {
        if (setting.guard->lot_sd > 0) return std::nullopt;  // the shots of one lot are not independent
        const Rig& rig = experiment_.rig;
        const double energy = rig.aim(std::isnan(setting.energy) ? traits.energy : setting.energy);
        const double probability = rig.failure_probability(*setting.guard, energy, setting.strength);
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
        return endings_of(enumerate_tests(part, setting.strength));
    }

    /// Follows the plan's own steps through every ending of each part. Runs that reach the same state and
    /// step are taken together, which keeps a programme of many re-tests small.
    std::optional<Endings> of_parts(const Plan& plan, const Setting& setting) {
        using Position =
            std::tuple<decltype(Run::state), Step::Kind, Verdict, int, std::uint64_t, std::uint64_t>;
        std::map<Position, std::pair<Run, Branch>> frontier;
        const auto advance = [&](Run run, const Branch& branch) {
            Run* const pointer = &run;
            plan.procedure->advance({&pointer, 1});
            const Step& step = run.step;
            const Position position{run.state,  step.kind,        step.verdict,
                                    step.count, bits(step.level), bits(step.factor)};
            frontier.try_emplace(position, run, Branch{}).first->second.second += branch;
        };
        Run start;
        Run* const pointer = &start;
        plan.procedure->start({&pointer, 1});
        advance(start, Branch::of(1, 0));

        std::map<std::pair<Verdict, int>, Branch> ended;
        while (!frontier.empty()) {
            for (auto& [position, reached] : std::exchange(frontier, {})) {
                auto& [run, branch] = reached;
                const Step step = run.step;
                if (step.kind == Step::Kind::end) {
                    ended[{step.verdict, step.count}] += branch;
                    continue;
                }
                const double energy = std::isnan(step.level) ? setting.energy : step.level;
                const Endings* part = endings(
                    plan.parts[step.count],
                    {setting.guard, setting.strength * step.factor, energy, plan.traits().adds_failures});
                if (part == nullptr || std::ssize(*part) > steps_left_) return std::nullopt;
                steps_left_ -= std::ssize(*part);
                for (const Ending& ending : *part) {
                    run.progress.part = ending.result;
                    advance(run, branch.then(ending.branch));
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
        endings.push_back(
            {Branch::of(test.probability, test.shots), {test.verdict, test.estimates.front().curve}});
    }
    return endings;
}

std::optional<std::vector<Ending>> exact_endings(const Experiment& experiment, double most_tests) {
    Walker walker(experiment, most_tests);
    const Endings* endings = walker.endings(experiment.plan, {experiment.guard.get(), 1, no_value});
    return endings != nullptr ? std::optional(*endings) : std::nullopt;
}

}  // namespace guardsim
