#include "sim/engine/engine.hpp"

#include <algorithm>
#include <stdexcept>

#include "sim/engine/final_estimates.hpp"
#include "sim/engine/fitter.hpp"

namespace guardsim {
namespace {

constexpr int most_requests_in_a_row = 1'000'000;

/// Whether the rule is asked once more after its last allowed shot.
bool is_asked_at_cap(const Plan& plan) {
    const EstimatingTraits* const traits = plan.traits().estimating();
    if (traits == nullptr || !traits->is_silent_at_cap || !plan.estimation) return true;
    return std::ranges::any_of(plan.estimation->estimators, [](const Estimator* estimator) {
        return estimator->need == Estimator::Need::next_level;
    });
}

}  // namespace

/// The runs of one plan. A plan cannot contain itself, so one bench serves every use of it as a part.
class Engine::Bench {
public:
    Bench(Engine& engine, const Plan& plan) : engine_(engine), plan_(plan) {
        if (plan.estimation) estimates_.emplace(*plan.estimation);
    }

    void clear() {
        entered_ = {};
        agenda_.clear();
        batch_.shots.clear();
        batch_.has_strengths = false;
        longest_ = 0;
    }

    void enter(std::size_t slot, double strength, std::optional<double> level) {
        Run& run = batch_.runs[slot];
        run.strength = strength;
        batch_.has_strengths |= strength != 1;
        run.part_shots = run.closed_panels = run.panel_origin = 0;
        run.part_stop_unmet = false;
        run.progress.log.restart();
        run.progress.briefing = {0, level};
        if (has_replied_) run.progress.reply = {};
        if (fitter_) fitter_->forget(slot);
        entered_.add(slot);
    }

    /// Runs all that have entered, and gives their outcomes by slot. Of a part, only the deciding estimator
    /// is of use.
    std::span<const Outcome> run(const Target& inherited, bool all_estimators) {
        target_ = plan_.target_within(inherited);
        engine_.range_.begin_plan(plan_);
        if (plan_.estimation && plan_.estimation->guess_error) guess_levels();
        ready_ = entered_;
        states_->start(batch_, ready_,
                       {target_.guard == nullptr || target_.guard->curve, engine_.range_.printed()});
        while (!ready_.empty()) {
            answer_until_shot_or_end();
            take_shots();
            for (const auto& [run, end] : agenda_.of<End>().take()) finish(*run, end);
        }
        if (plan_.estimation) decide(all_estimators ? plan_.estimation->estimators.size() : 1);
        return outcomes_;
    }

    /// By slot.
    std::span<const Estimate> estimates(std::size_t estimator) const {
        GUARDSIM_EXPECT(estimates_.has_value());
        return estimates_->of(estimator);
    }

private:
    /// Made on first use, since a plan made of plans has a large cap and no shots of its own.
    Fitter& fitter() { return fitter_ ? *fitter_ : fitter_.emplace(batch_, cap_); }

    void guess_levels() {
        GUARDSIM_EXPECT(plan_.traits().estimating() != nullptr);
        for (const std::size_t slot : entered_) {
            Run& run = batch_.runs[slot];
            Briefing& briefing = run.progress.briefing;
            briefing.guess = engine_.range_.guess_median(run, *target_.guard, *plan_.estimation->guess_error);
            if (briefing.guess) briefing.shift = *briefing.guess - plan_.traits().estimating()->centre;
        }
    }

    void answer_until_shot_or_end() {
        for (int requests = 0; !ready_.empty(); ++requests) {
            if (requests == most_requests_in_a_row)
                throw std::logic_error("the plan " + plan_.name + " neither shoots nor ends");
            advance(ready_.take());
            answer<Fit>();
            answer<EstimateWith>();
            answer<Draw>();
            answer<NewPanel>();
            answer<NewLot>();
            answer<RunPart>();
        }
    }

    void advance(Slots slots) {
        if (!is_scripted_) return states_->advance(batch_, slots, agenda_);
        // A script's step may take seconds, so there is a chance to stop before each.
        for (const std::size_t slot : slots) {
            engine_.range_.pause();
            states_->advance(batch_, Slots::only(slot), agenda_);
        }
    }

    template <class Kind>
    void answer() {
        const std::span<Asked<Kind>> askers = agenda_.of<Kind>().take();
        if (askers.empty()) return;
        engine_.range_.pause();
        has_replied_ = true;
        reply_to(askers);
        for (const Asked<Kind>& asker : askers) ready_.add(asker.run->slot);
    }

    /// Runs go in step, so the first stands for all.
    template <class Kind>
    void count_refit(std::span<Asked<Kind>> askers) {
        engine_.shots_refitted_ += std::ssize(askers) * askers.front().run->progress.log.size();
    }

    void reply_to(std::span<Asked<Fit>> askers) {
        count_refit(askers);
        fitter().fit(askers);
    }

    void reply_to(std::span<Asked<Draw>> askers) {
        for (const auto& [run, draw] : askers) run->progress.reply.draw = engine_.range_.draw(*run);
    }

    void change_panel(Run& run) const {
        run.closed_panels += target_.panels_for(run.progress.log.size() - run.panel_origin);
        run.panel_origin = run.progress.log.size();
    }

    void reply_to(std::span<Asked<NewPanel>> askers) {
        for (const auto& [run, request] : askers) change_panel(*run);
    }

    void reply_to(std::span<Asked<NewLot>> askers) {
        for (const auto& [run, request] : askers) {
            change_panel(*run);
            engine_.range_.change_lot(*run, *target_.guard);
        }
    }

    void reply_to(std::span<Asked<EstimateWith>> askers) {
        count_refit(askers);
        EstimatorSettings settings;
        settings.ir_probability = engine_.experiment_.requirement.ir_probability;
        if (plan_.estimation) settings = plan_.estimation->settings;
        samples_.resize(batch_size);
        interim_.resize(batch_size);
        for_each_group(askers, &EstimateWith::estimator, [&](std::span<Asked<EstimateWith>> group) {
            for (std::size_t i = 0; i < group.size(); ++i) {
                samples_[i] = group[i].run->progress.log.sample();
                samples_[i].shift = group[i].run->progress.briefing.shift;
            }
            std::vector<Estimate> found(group.size());
            group.front().request.estimator->estimate_all({samples_.data(), group.size()}, settings, found);
            for (std::size_t i = 0; i < group.size(); ++i)
                group[i].run->progress.reply.estimate = &(interim_[group[i].run->slot] = found[i]);
        });
    }

    void reply_to(std::span<Asked<RunPart>> askers) {
        for_each_group(askers, &RunPart::index, [&](std::span<Asked<RunPart>> group) {
            GUARDSIM_EXPECT(static_cast<std::size_t>(group.front().request.index) < plan_.parts.size());
            const Plan& part = *plan_.parts[group.front().request.index];
            Bench& bench = engine_.bench_for(part);
            bench.clear();
            for (const auto& [run, request] : group) {
                bench.enter(run->slot, run->strength * request.strength,
                            request.level ? request.level : run->progress.briefing.level);
            }
            const std::span<const Outcome> ended = bench.run(target_, false);
            for (const auto& [run, request] : group) {
                const Outcome& outcome = ended[run->slot];
                run->part_shots += outcome.shots;
                run->closed_panels += outcome.panels;
                run->part_stop_unmet |= outcome.stop_unmet;
                run->progress.reply.part = {
                    outcome.verdict, part.estimation ? bench.estimates(0)[run->slot].curve : std::nullopt,
                    outcome.failures};
            }
        });
    }

    /// Visits the askers in groups that agree in one field of their request.
    template <class Kind, class Field, class Visit>
    static void for_each_group(std::span<Asked<Kind>> askers, Field Kind::*field, Visit visit) {
        while (!askers.empty()) {
            const Field value = askers.front().request.*field;
            const auto others = std::ranges::partition(
                askers, [&](const Asked<Kind>& asker) { return asker.request.*field == value; });
            visit(askers.first(askers.size() - others.size()));
            askers = askers.last(others.size());
        }
    }

    void take_shots() {
        Volleys& volleys = agenda_.volleys();
        if (!agenda_.of<ShootDOptimal>().empty()) fitter().aim(agenda_.of<ShootDOptimal>().take(), volleys);
        if (!volleys.slots.empty()) {
            const Slots fired = send(volleys, &Range::fire);
            if (!is_asked_at_cap_ && longest_ >= cap_) end_at_cap(fired);
        }
        for (const auto& [run, request] : agenda_.of<Measure>().take())
            volleys.add(run->slot, {request.level});
        if (!volleys.slots.empty()) {
            send(volleys, &Range::measure);
            has_replied_ = true;
        }
        if (!has_replied_) return;
        for (const std::size_t slot : ready_) {
            batch_.runs[slot].progress.reply.fit.reset();
            batch_.runs[slot].progress.reply.estimate = nullptr;
        }
    }

    /// Has the range shoot as much of the volleys as the cap allows, and clears them. Returns who shot.
    Slots send(Volleys& volleys, void (Range::*shoot)(Batch&, const Volleys&, const Target&)) {
        if (keeps_shots_) fitter();
        longest_ += volleys.most_shots;
        if (longest_ > cap_) cut_to_cap(volleys);
        const Slots fired = volleys.slots;
        if (!fired.empty()) (engine_.range_.*shoot)(batch_, volleys, target_);
        ready_.add(fired);
        volleys.clear();
        return fired;
    }

    void end_at_cap(Slots fired) {
        for (const std::size_t slot : fired) {
            if (batch_.shots.sizes()[slot] < cap_) continue;
            ready_.remove(slot);
            finish(batch_.runs[slot], {});
        }
    }

    /// Ends the runs that have no shot left.
    void cut_to_cap(Volleys& volleys) {
        for (const std::size_t slot : volleys.slots) {
            volleys.shots[slot] = std::min(volleys.shots[slot], cap_ - batch_.shots.sizes()[slot]);
            if (volleys.shots[slot] > 0) continue;
            volleys.slots.remove(slot);
            finish(batch_.runs[slot], {.next_level = volleys.levels[slot]});
        }
    }

    void finish(const Run& run, const End& end) {
        const ShotLog& log = run.progress.log;
        outcomes_[run.slot] = {
            .verdict = end.verdict.value_or(Verdict::undecided),
            .by_estimator = !end.verdict && plan_.estimation,
            .stop_unmet = end.stop_unmet || run.part_stop_unmet,
            .shots = log.size() + run.part_shots,
            .panels = target_.panels_for(log.size() - run.panel_origin) + run.closed_panels,
            .failures = log.failures(),
            .retests_survived = end.retests_survived,
            .statistic = end.statistic,
            .records = end.records};
        next_levels_[run.slot] = end.next_level;
    }

    void decide(std::size_t estimators) {
        samples_.resize(batch_size);
        fitter().fill_samples(entered_, samples_);
        for (const std::size_t slot : entered_) {
            samples_[slot].next_level = next_levels_[slot];
            samples_[slot].shift = batch_.runs[slot].progress.briefing.shift;
        }
        estimates_->estimate(entered_, samples_, estimators);
        const std::span<const Estimate> deciding = estimates(0);
        for (const std::size_t slot : entered_) {
            if (outcomes_[slot].by_estimator)
                outcomes_[slot].verdict =
                    plan_.estimation->verdict(deciding[slot], engine_.experiment_.requirement.level);
        }
    }

    Engine& engine_;
    const Plan& plan_;
    const int cap_ = plan_.traits().max_shots;
    const bool is_scripted_ = plan_.traits().is_scripted();
    const bool is_asked_at_cap_ = is_asked_at_cap(plan_);
    const bool keeps_shots_ =
        plan_.procedure->reads_shots() || plan_.estimation || engine_.logs_ == Logs::always;
    const std::unique_ptr<RuleStates> states_ = plan_.procedure->make_states();

    Target target_;
    Batch batch_;
    Slots entered_;
    Slots ready_;               // for their rule's next step
    std::int64_t longest_ = 0;  // no log is longer, so the cap need not be watched before this reaches it
    Agenda agenda_;
    bool has_replied_ = false;  // until then there are no replies to withdraw
    std::optional<Fitter> fitter_;
    std::vector<Estimate> interim_;  // the replies to EstimateWith

    std::array<Outcome, batch_size> outcomes_;
    std::array<double, batch_size> next_levels_{};
    std::vector<Sample> samples_;
    std::optional<FinalEstimates> estimates_;
};

Engine::Engine(const Experiment& experiment, Range& range, Logs logs)
    : experiment_(experiment), range_(range), logs_(logs), top_(&bench_for(*experiment.plan)) {}

Engine::~Engine() = default;

Engine::Bench& Engine::bench_for(const Plan& plan) {
    std::unique_ptr<Bench>& bench = benches_[&plan];
    if (!bench) bench = std::make_unique<Bench>(*this, plan);
    return *bench;
}

std::span<const Outcome> Engine::run(std::size_t count) {
    GUARDSIM_EXPECT(count <= batch_size);
    count_ = count;
    top_->clear();
    for (std::size_t slot = 0; slot < count; ++slot) top_->enter(slot, 1, std::nullopt);
    return top_->run({experiment_.guard.get()}, true).first(count);
}

std::span<const Estimate> Engine::estimates(std::size_t estimator) const {
    return top_->estimates(estimator).first(count_);
}

}  // namespace guardsim
