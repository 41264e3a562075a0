#include "sim/engine/engine.hpp"

#include <algorithm>

namespace guardsim {
namespace {

/// A list of runs that never allocates.
class RunList {
public:
    bool empty() const { return size_ == 0; }
    std::span<Run* const> all() const { return {runs_.data(), size_}; }

    /// Keeps those of `runs` for which `wanted` holds. They may be this list's own.
    template <class Wanted>
    std::span<Run* const> choose(std::span<Run* const> runs, Wanted wanted) {
        std::size_t size = 0;
        for (Run* run : runs) {
            runs_[size] = run;
            size += wanted(*run) ? 1 : 0;  // no branch, since outcomes decide it
        }
        size_ = size;
        return all();
    }

private:
    std::array<Run*, batch_size> runs_{};
    std::size_t size_ = 0;
};

bool needs_next_level(const Plan& plan) {
    return plan.estimation &&
           std::ranges::any_of(plan.estimation->estimators, [](const Estimator* estimator) {
               return estimator->need == Estimator::Need::next_level;
           });
}

}  // namespace

/// The runs of one plan. A plan cannot contain itself, so one bench serves every use of it as a part.
class Engine::Bench {
public:
    Bench(Engine& engine, const Plan& plan) : engine_(engine), plan_(plan), runs_(batch_size) {
        for (std::size_t i = 0; i < batch_size; ++i) pointers_[i] = &runs_[i];
        if (plan.estimation || (engine.logs_ == Logs::always && plan.parts.empty())) {
            fitter_.emplace(runs_, plan.traits().max_shots);
        }
        if (plan.estimation) {
            samples_.resize(batch_size);
            estimates_.resize(plan.estimation->estimators.size(), std::vector<Estimate>(batch_size));
        }
    }

    void clear() { count_ = 0; }

    void enter(std::size_t slot, double strength, double energy) {
        Run& run = runs_[count_++];
        run.slot = slot;
        run.strength = strength;
        run.part_shots = 0;
        run.progress.log.clear();
        if (fitter_) fitter_->forget(run);
        run.progress.energy = energy;
        run.progress.fit.reset();
    }

    /// Runs all that have entered. Of a part, only the deciding estimator is of use.
    std::span<const Run> run(const Guard* inherited, bool all_estimators) {
        const Guard* const guard = plan_.guard_or(inherited);
        RunList active;
        active.choose({pointers_.data(), count_}, [](const Run&) { return true; });
        if (plan_.estimation && plan_.estimation->guess_error) guess_levels(active, *guard);
        plan_.procedure->start(active.all());
        while (!active.empty()) play_round(active, guard);
        if (plan_.estimation) estimate(all_estimators ? estimates_.size() : 1);
        return {runs_.data(), count_};
    }

    std::span<const Estimate> estimates(std::size_t estimator) const {
        return {estimates_[estimator].data(), count_};
    }

private:
    void guess_levels(const RunList& runs, const Guard& guard) {
        for (Run* run : runs.all()) {
            const double guess = engine_.range_.guess_median(*run, guard, *plan_.estimation->guess_error);
            run->progress.shift = std::isnan(guess) ? 0 : guess - plan_.traits().centre;
        }
    }

    /// Takes every active run one shot, volley or part further, and leaves those that go on.
    void play_round(RunList& active, const Guard* guard) {
        const StepKinds kinds = plan_.procedure->advance(active.all());
        bool aims = kinds.has(Step::Kind::shoot_d_optimal);
        if (kinds.has(Step::Kind::fit)) {
            fitter_->fit(select(active, Step::Kind::fit));
            aims |= plan_.procedure->advance(chosen_.all()).has(Step::Kind::shoot_d_optimal);
        }
        if (aims) fitter_->aim(select(active, Step::Kind::shoot_d_optimal));
        if (kinds.has(Step::Kind::part)) run_parts(select(active, Step::Kind::part), guard);

        // The volley is cut to the cap, and the fit is about to be out of date.
        const int cap = plan_.traits().max_shots;
        const std::span<Run* const> shooting = chosen_.choose(active.all(), [cap](Run& run) {
            if (run.step.kind != Step::Kind::shoot) return false;
            run.step.count = std::min(run.step.count, cap - run.progress.log.size());
            run.progress.fit.reset();
            return run.step.count > 0;
        });
        if (!shooting.empty()) engine_.range_.fire(shooting, *guard);

        const int last = asks_past_cap_ ? cap : cap - 1;
        active.choose(active.all(), [last](const Run& run) {
            return run.step.kind == Step::Kind::part ||
                   (run.step.kind == Step::Kind::shoot && run.step.count > 0 &&
                    run.progress.log.size() <= last);
        });
    }

    std::span<Run* const> select(const RunList& runs, Step::Kind kind) {
        return chosen_.choose(runs.all(), [kind](const Run& run) { return run.step.kind == kind; });
    }

    void run_parts(std::span<Run* const> waiting, const Guard* guard) {
        for (std::size_t index = 0; index < plan_.parts.size(); ++index) {
            RunList askers;
            askers.choose(waiting,
                          [index](const Run& run) { return run.step.count == static_cast<int>(index); });
            if (askers.empty()) continue;
            const Plan& part = *plan_.parts[index];
            Bench& bench = engine_.bench_for(part);
            bench.clear();
            for (const Run* run : askers.all()) {
                const double energy = std::isnan(run->step.level) ? run->progress.energy : run->step.level;
                bench.enter(run->slot, run->strength * run->step.factor, energy);
            }
            const std::span<const Run> ended = bench.run(guard, false);
            for (std::size_t i = 0; i < ended.size(); ++i) {
                Run& run = *askers.all()[i];
                run.part_shots += ended[i].shots();
                run.progress.part = {ended[i].step.verdict,
                                     part.estimation ? bench.estimates(0)[i].curve : std::nullopt,
                                     ended[i].progress.log.failures()};
            }
        }
    }

    void estimate(std::size_t estimators) {
        const Estimation& estimation = *plan_.estimation;
        fitter_->fill_samples({samples_.data(), count_});
        for (std::size_t e = 0; e < estimators; ++e) {
            estimation.estimators[e]->estimate_all({samples_.data(), count_}, estimation.settings,
                                                   {estimates_[e].data(), count_});
        }
        for (std::size_t i = 0; i < count_; ++i) {
            runs_[i].step =
                Step::decide(estimation.verdict(estimates_[0][i], engine_.experiment_.requirement.energy));
        }
    }

    Engine& engine_;
    const Plan& plan_;
    // After its last shot a plan is asked once more only for its verdict or for its next level.
    bool asks_past_cap_ = !plan_.estimation || needs_next_level(plan_);
    std::vector<Run> runs_;
    std::array<Run*, batch_size> pointers_{};
    std::size_t count_ = 0;
    RunList chosen_;
    std::optional<Fitter> fitter_;
    std::vector<Sample> samples_;
    std::vector<std::vector<Estimate>> estimates_;
};

Engine::Engine(const Experiment& experiment, Range& range, Logs logs)
    : experiment_(experiment), range_(range), logs_(logs), top_(&bench_for(*experiment.plan)) {}

Engine::~Engine() = default;

Engine::Bench& Engine::bench_for(const Plan& plan) {
    std::unique_ptr<Bench>& bench = benches_[&plan];
    if (!bench) bench = std::make_unique<Bench>(*this, plan);
    return *bench;
}

std::span<const Run> Engine::run(std::size_t count) {
    top_->clear();
    for (std::size_t slot = 0; slot < count; ++slot) top_->enter(slot, 1, no_value);
    return top_->run(experiment_.guard.get(), true);
}

std::span<const Estimate> Engine::estimates(std::size_t estimator) const {
    return top_->estimates(estimator);
}

}  // namespace guardsim
