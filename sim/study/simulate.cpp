#include "sim/study/simulate.hpp"

#include "sim/engine/engine.hpp"
#include "sim/engine/laboratory.hpp"
#include "sim/plan/rule_mistake.hpp"
#include "sim/study/parallel.hpp"

namespace guardsim {
namespace {

constexpr auto batch_length = static_cast<std::int64_t>(batch_size);

/// Holds a batch's estimates against the lots and the curves that it tested.
class Scorer {
public:
    Scorer(const Guard& guard, double ir_probability)
        : guard_(guard), ir_probability_(ir_probability), central_(guard.truth(ir_probability)) {
        truths_.fill(central_);
    }

    double true_sd() const { return central_.sd; }
    std::span<const Truth> truths() const { return truths_; }

    void take_truths(Laboratory& laboratory) {
        if (!guard_.varies()) return;
        for (std::size_t slot = 0; slot < batch_size; ++slot) {
            const double shift = shifts_[slot] = laboratory.lot_shift(guard_, slot);
            drawn_[slot] = &laboratory.as_drawn(guard_, slot);
            truths_[slot] = guard_.has_flaws() || guard_.is_uncertain()
                                ? drawn_[slot]->truth(ir_probability_, shift)
                                : Truth{central_.ir + shift, central_.ir50 + shift, central_.sd};
        }
    }

    std::span<const double> failure_at_ir(std::span<const Estimate> estimates) {
        if (guard_.is_uncertain()) {
            for (std::size_t i = 0; i < estimates.size(); ++i)
                failures_[i] = drawn_[i]->failure_probability(estimates[i].ir, shifts_[i]);
            return failures_;
        }
        failures_.fill(0);
        add_failures(estimates, 1, guard_.has_flaws() ? 1 - guard_.flaw_share : 1);
        if (guard_.has_flaws()) add_failures(estimates, guard_.flaw_factor, guard_.flaw_share);
        return failures_;
    }

private:
    void add_failures(std::span<const Estimate> estimates, double factor, double share) {
        PerSlot<double> levels{};
        for (std::size_t i = 0; i < estimates.size(); ++i) levels[i] = estimates[i].ir / factor - shifts_[i];
        kernel::to_failure_probabilities(*guard_.curve, levels);
        for (std::size_t i = 0; i < estimates.size(); ++i) failures_[i] += share * levels[i];
    }

    const Guard& guard_;
    double ir_probability_;
    Truth central_;
    std::array<Truth, batch_size> truths_;
    std::array<const Guard*, batch_size> drawn_{};
    std::array<double, batch_size> shifts_{};
    std::array<double, batch_size> failures_{};
};

/// For each slot, whether any of the guards fails more often at the requirement than that allows.
std::array<bool, batch_size> bad_slots(std::span<const Guard* const> guards, const Requirement& requirement,
                                       Laboratory& laboratory) {
    const double allowed =
        requirement.ir_probability * (1 + 1e-9);  // a guard placed just on the limit meets it
    std::array<bool, batch_size> bad{};
    for (const Guard* guard : guards) {
        for (std::size_t slot = 0; slot < batch_size; ++slot) {
            bad[slot] |=
                laboratory.as_drawn(*guard, slot)
                    .failure_probability(requirement.level, laboratory.lot_shift(*guard, slot)) > allowed;
        }
    }
    return bad;
}

std::span<const Outcome> run_batch(Laboratory& laboratory, Engine& engine, std::int64_t first,
                                   std::int64_t end) {
    laboratory.pause();
    laboratory.begin_batch(first);
    try {
        return engine.run(std::min(batch_length, end - first));
    } catch (RuleMistake& mistake) {
        mistake.replication = first + static_cast<std::int64_t>(mistake.slot);
        throw;
    }
}

double surplus_of(const Experiment& experiment, const Engine& engine, const Outcome& outcome,
                  std::size_t slot) {
    if (!std::isnan(outcome.statistic)) return outcome.statistic;
    if (!outcome.by_estimator) return outcome.verdict == Verdict::accept ? infinity : -infinity;
    const Estimate& estimate = engine.estimates(0)[slot];
    if (!estimate.exists()) return -infinity;
    return experiment.plan->estimation->deciding_figure(estimate) - experiment.requirement.level;
}

}  // namespace

Tally simulate(const Experiment& experiment, const PlanShape& shape, const Replications& replications) {
    Laboratory laboratory(experiment.rig, replications.seed, replications.stop);
    Engine engine(experiment, laboratory);
    std::optional<Scorer> scorer;
    if (experiment.plan->estimation)
        scorer.emplace(*experiment.plan_guard(), experiment.requirement.ir_probability);
    Tally tally(shape, scorer ? scorer->true_sd() : no_value, experiment.plan->traits().retests());
    const std::vector<const Guard*> guards = experiment.guards_shot();

    for (std::int64_t first = replications.first; first < replications.end; first += batch_length) {
        const std::span<const Outcome> outcomes = run_batch(laboratory, engine, first, replications.end);
        tally.add_outcomes(outcomes);
        if (shape.truth_varies)
            tally.add_qualities(outcomes, bad_slots(guards, experiment.requirement, laboratory));
        if (!scorer) continue;
        scorer->take_truths(laboratory);
        for (std::size_t e = 0; e < shape.estimators.size(); ++e) {
            tally.add_estimates(e, engine.estimates(e), scorer->truths(),
                                scorer->failure_at_ir(engine.estimates(e)));
        }
    }
    return tally;
}

TestSample sample_tests(const Experiment& experiment, const Replications& replications) {
    constexpr std::int64_t most_pieces = 32;
    const std::int64_t count = replications.end - replications.first;
    const std::int64_t piece = batch_length * (1 + count / (batch_length * most_pieces));
    TestSample all{std::vector<double>(count)};
    std::vector<TestSample> sums((count + piece - 1) / piece);
    for_each_in_parallel(sums.size(), replications.stop, [&](std::size_t index) {
        Laboratory laboratory(experiment.rig, replications.seed, replications.stop);
        Engine engine(experiment, laboratory);
        TestSample sum;
        const std::int64_t first = static_cast<std::int64_t>(index) * piece;
        for (std::int64_t test = first; test < std::min(first + piece, count); test += batch_length) {
            const std::span<const Outcome> outcomes =
                run_batch(laboratory, engine, replications.first + test, replications.end);
            for (std::size_t slot = 0; slot < outcomes.size(); ++slot) {
                const Outcome& outcome = outcomes[slot];
                all.surplus[test + slot] = surplus_of(experiment, engine, outcome, slot);
                sum.most_panels = std::max(sum.most_panels, outcome.panels);
                sum.accepted += outcome.verdict == Verdict::accept ? 1 : 0;
                sum.shots += outcome.shots;
                sum.panels += outcome.panels;
            }
        }
        sum.shots_refitted = engine.shots_refitted();
        sums[index] = sum;
    });
    for (const TestSample& sum : sums) {
        all.most_panels = std::max(all.most_panels, sum.most_panels);
        for (const auto field :
             {&TestSample::accepted, &TestSample::shots, &TestSample::panels, &TestSample::shots_refitted})
            all.*field += sum.*field;
    }
    return all;
}

}  // namespace guardsim
