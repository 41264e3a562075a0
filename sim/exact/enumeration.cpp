#include "sim/exact/enumeration.hpp"

#include <cmath>

#include "sim/engine/engine.hpp"

namespace guardsim {
namespace {

/// The plan asked for something with a continuum of answers.
class Uncountable : public std::exception {};

/// Each slot follows a numbered path. A volley of n shots takes the next digit of that number, in base
/// n + 1, as its count of failures. A plan that ends early leaves digits over; of the paths that differ only
/// in those, the one whose leftovers are zero stands for all.
class Paths final : public Range {
public:
    Paths(const Rig& rig, double strength) : rig_(rig), strength_(strength) {}

    void begin_batch(std::size_t first_path) {
        for (std::size_t slot = 0; slot < batch_size; ++slot) digits_[slot] = first_path + slot;
        probabilities_.fill(1);
    }
    double probability(std::size_t slot) const { return digits_[slot] == 0 ? probabilities_[slot] : 0; }

    std::optional<double> guess_median(const Run& /*run*/, const Guard& guard, double /*error*/) override {
        return strength_ * guard.quantile(0.5);
    }
    double measure(Run& /*run*/, double /*level*/, const Target& /*target*/) override { throw Uncountable(); }
    double draw(const Run& /*run*/) override { throw Uncountable(); }

    void fire(std::span<const Volley> volleys, const Target& target) override {
        for (const auto& [run, request] : volleys) {
            const int shots = request.shots;
            const auto failures = static_cast<int>(digits_[run->slot] % (shots + 1));
            digits_[run->slot] /= shots + 1;
            const double level = rig_.aim(request.level);
            if (level != level_ || std::ssize(chances_) != shots + 1) {
                level_ = level;
                chances_ = binomial_probabilities(
                    shots, rig_.failure_probability(*target.guard, level, {strength_}));
            }
            probabilities_[run->slot] *= chances_[failures];
            for (int shot = 0; shot < shots; ++shot) run->progress.log.add({level, shot < failures});
        }
    }

private:
    const Rig& rig_;
    double strength_;
    std::array<std::size_t, batch_size> digits_{};
    std::array<double, batch_size> probabilities_{};
    double level_ = no_value;
    std::vector<double> chances_;  // of each count of failures in the last volley, which was at `level_`
};

}  // namespace

double test_count(const Experiment& experiment) {
    const Plan& plan = *experiment.plan;
    if (experiment.rig.scatters() || experiment.rig.bias_sd > 0 || experiment.plan_guard()->varies() ||
        experiment.target().has_panel_effects() || plan.estimation->guess_error.value_or(0) > 0)
        return infinity;
    return plan.traits().estimating()->logs.value_or(std::ldexp(1.0, plan.traits().max_shots));
}

std::optional<std::vector<PossibleTest>> enumerate_tests(const Experiment& experiment, double strength) {
    const auto count = static_cast<std::size_t>(test_count(experiment));
    Paths paths(experiment.rig, strength);
    Engine engine(experiment, paths);
    std::vector<PossibleTest> tests;
    for (std::size_t first = 0; first < count; first += batch_size) {
        paths.begin_batch(first);
        std::span<const Outcome> outcomes;
        try {
            outcomes = engine.run(std::min(batch_size, count - first));
        } catch (const Uncountable&) {
            return std::nullopt;
        }
        for (std::size_t slot = 0; slot < outcomes.size(); ++slot) {
            if (paths.probability(slot) == 0) continue;
            tests.push_back({paths.probability(slot), outcomes[slot], {}});
            for (std::size_t e = 0; e < experiment.plan->estimation->estimators.size(); ++e)
                tests.back().estimates.push_back(engine.estimates(e)[slot]);
        }
    }
    return tests;
}

}  // namespace guardsim
