#include "sim/exact/enumeration.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "sim/engine/engine.hpp"
#include "sim/engine/laboratory.hpp"
#include "sim/exact/quadrature.hpp"
#include "sim/plan/rule_mistake.hpp"

namespace guardsim {
namespace {

/// The failures in each volley so far.
using Path = std::vector<int>;

/// Each slot follows a given path, and from its end on has no more failures. Each volley there opens other
/// paths, which are kept for later batches. So the tree is walked without knowing its shape.
class TreeWalk final : public Range {
public:
    TreeWalk(const Rig& rig, double strength, double most_paths, const std::atomic<bool>* stop)
        : rig_(rig), strength_(strength), most_paths_(most_paths), stop_(stop) {}

    /// Returns the number of slots in use, which is zero at the end.
    std::size_t begin_batch() {
        const std::size_t count = std::min(batch_size, open_.size());
        for (std::size_t slot = 0; slot < count; ++slot) {
            slots_[slot] = {std::move(open_.back())};
            open_.pop_back();
        }
        return count;
    }
    double paths() const { return paths_; }
    double probability(std::size_t slot) const { return slots_[slot].probability; }
    /// The path read as a number, with a volley of n shots as a digit in base n + 1.
    double rank(std::size_t slot) const { return slots_[slot].rank; }

    std::optional<double> guess_median(const Run& /*run*/, const Guard& guard, double /*error*/) override {
        return strength_ * guard.quantile(0.5);
    }
    void measure(Batch& /*batch*/, const Volleys& /*singles*/, const Target& /*target*/) override {
        throw NoExactFigures();
    }
    double draw(const Run& /*run*/) override { throw NoExactFigures(); }
    void pause() override {
        if (stop_ != nullptr && stop_->load(std::memory_order_relaxed)) throw Stopped();
    }

    void fire(Batch& batch, const Volleys& volleys, const Target& target) override {
        for (const std::size_t index : volleys.slots) {
            const Shoot request{volleys.levels[index], volleys.shots[index]};
            const double level = rig_.aim(request.level);
            if (level != level_ || std::ssize(chances_) != request.shots + 1) {
                level_ = level;
                chances_ = binomial_probabilities(
                    request.shots, rig_.failure_probability(*target.guard, level, {strength_}));
            }
            Slot& slot = slots_[index];
            if (slot.volleys == slot.path.size()) branch(slot.path, request.shots);
            const int failures = slot.path[slot.volleys++];
            slot.probability *= chances_[failures];
            if (failures > 0) slot.rank += slot.place * failures;
            slot.place *= request.shots + 1;
            for (int shot = 0; shot < request.shots; ++shot) batch.shots.add(index, {level, shot < failures});
        }
    }

private:
    struct Slot {
        Path path;
        std::size_t volleys = 0;
        double probability = 1;
        double rank = 0;
        double place = 1;
    };

    void branch(Path& path, int shots) {
        paths_ += shots;
        // The second bound keeps the open paths within some 40 MB.
        if (paths_ > most_paths_ || paths_ * static_cast<double>(path.size()) > 1e7) throw NoExactFigures();
        path.push_back(0);
        for (int failures = 1; failures <= shots; ++failures) open_.emplace_back(path).back() = failures;
    }

    const Rig& rig_;
    double strength_;
    double most_paths_;
    const std::atomic<bool>* stop_;
    double paths_ = 1;
    std::vector<Path> open_{Path()};
    std::array<Slot, batch_size> slots_;
    double level_ = no_value;
    std::vector<double> chances_;  // of each count of failures in the last volley, which was at `level_`
};

bool has_more_than_specimens(const Experiment& experiment) {
    const std::optional<Estimation>& estimation = experiment.plan->estimation;
    return experiment.rig.scatters() || experiment.rig.bias_sd > 0 || experiment.plan_guard()->varies() ||
           experiment.target().has_panel_effects() || (estimation && estimation->guess_error.value_or(0) > 0);
}

std::vector<PossibleTest> walk_tests(const Experiment& experiment, TreeWalk& walk) {
    const Plan& plan = *experiment.plan;
    Engine engine(experiment, walk);
    std::vector<std::pair<double, PossibleTest>> ranked;
    while (const std::size_t count = walk.begin_batch()) {
        const std::span<const Outcome> outcomes = engine.run(count);
        for (std::size_t slot = 0; slot < count; ++slot) {
            if (walk.probability(slot) == 0) continue;
            PossibleTest test{walk.probability(slot), outcomes[slot], {}, {}};
            if (const double* records = std::exchange(test.outcome.records, nullptr))
                test.records.assign(records, records + plan.traits().records.size());
            for (std::size_t e = 0; plan.estimation && e < plan.estimation->estimators.size(); ++e)
                test.estimates.push_back(engine.estimates(e)[slot]);
            ranked.emplace_back(walk.rank(slot), std::move(test));
        }
    }
    // So that the sums, to their last digit, do not depend on the order of the walk.
    std::ranges::stable_sort(ranked, {}, [](const auto& entry) { return entry.first; });
    std::vector<PossibleTest> tests;
    tests.reserve(ranked.size());
    for (auto& entry : ranked) tests.push_back(std::move(entry.second));
    return tests;
}

}  // namespace

std::optional<std::vector<PossibleTest>> enumerate_tests(const Experiment& experiment, double strength,
                                                         double& allowance, const std::atomic<bool>* stop) {
    const Traits& traits = experiment.plan->traits();
    GUARDSIM_EXPECT(traits.estimating() != nullptr);
    // A built-in plan knows the size of its tree, which spares a walk that would be given up.
    const double bound =
        traits.is_scripted() ? 1 : traits.estimating()->logs.value_or(std::ldexp(1.0, traits.max_shots));
    if (bound > allowance || has_more_than_specimens(experiment)) return std::nullopt;
    TreeWalk walk(experiment.rig, strength, allowance, stop);
    try {
        std::vector<PossibleTest> tests = walk_tests(experiment, walk);
        allowance -= std::max(bound, walk.paths());
        return tests;
    } catch (const NoExactFigures&) {
        return std::nullopt;
    } catch (const RuleMistake&) {
        return std::nullopt;  // the path may be impossible; if a simulated test takes it, that is reported
    }
}

}  // namespace guardsim
