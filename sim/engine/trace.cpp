#include "sim/engine/trace.hpp"

#include <utility>

#include "sim/engine/engine.hpp"
#include "sim/engine/laboratory.hpp"
#include "sim/input_error.hpp"

namespace guardsim {
namespace {

/// Notes what another range does to the run in slot 0. It hands over one shot at a time, so that the other
/// may stop at any.
class Recorder final : public Range {
public:
    Recorder(Range& inner, const Rig& rig, Trace& trace, std::vector<std::string>* printed)
        : inner_(inner), rig_(rig), trace_(trace), printed_(printed) {}

    void begin_plan(const Plan& plan) override {
        if (!std::exchange(has_begun_, true)) return;
        trace_.part = plan.name;
        trace_.next_opens_part = true;
    }

    std::optional<double> guess_median(const Run& run, const Guard& guard, double error) override {
        trace_.wants_guess = true;
        const std::optional<double> guess = inner_.guess_median(run, guard, error);
        if (!trace_.guess) trace_.guess = guess;
        return guess;
    }

    void fire(Batch& batch, const Volleys& volleys, const Target& target) override {
        Volleys one;
        one.add(0, {volleys.levels[0]});
        for (int left = volleys.shots[0]; left > 0; --left) {
            announce(batch.runs[0], volleys.levels[0], left, target);
            inner_.fire(batch, one, target);
            record(batch.runs[0]);
        }
    }

    void measure(Batch& batch, const Volleys& singles, const Target& target) override {
        const Run& run = batch.runs[0];
        announce(run, singles.levels[0], 1, target);
        inner_.measure(batch, singles, target);
        record(run).reading = run.progress.reply.reading;
    }

    double draw(const Run& run) override { return inner_.draw(run); }
    void change_lot(const Run& run, const Guard& guard) override {
        trace_.next_lot_is_fresh = true;
        inner_.change_lot(run, guard);
    }
    std::vector<std::string>* printed() override { return printed_; }

private:
    void announce(const Run& run, double level, int left, const Target& target) {
        trace_.next_level = rig_.aim(level);
        trace_.shots_left_in_volley = left;
        trace_.next_panel_is_fresh = target.hits_before(run, run.progress.log.size()) == 0;
    }

    TracedShot& record(const Run& run) {
        const int panel = trace_.shots.empty() ? 0 : trace_.shots.back().panel;
        trace_.shots.push_back(
            {run.progress.log.last(), *trace_.next_level, trace_.next_panel_is_fresh ? panel + 1 : panel});
        trace_.next_level.reset();
        trace_.next_lot_is_fresh = trace_.next_opens_part = false;
        return trace_.shots.back();
    }

    Range& inner_;
    const Rig& rig_;
    Trace& trace_;
    std::vector<std::string>* printed_;
    bool has_begun_ = false;
};

/// Stops when the shots run out.
class Playback final : public Range {
public:
    Playback(const Rig& rig, const GivenShots& given) : rig_(rig), given_(given) {}

    std::optional<double> guess_median(const Run& /*run*/, const Guard& /*guard*/,
                                       double /*error*/) override {
        return given_.guess;
    }

    void fire(Batch& batch, const Volleys& volleys, const Target& /*target*/) override {
        GUARDSIM_EXPECT(volleys.slots == Slots::only(0) && volleys.shots[0] == 1);
        if (played_ == given_.failed.size()) throw Stopped();
        batch.shots.add(0, {given_.levels.empty() ? rig_.aim(volleys.levels[0]) : given_.levels[played_],
                            given_.failed[played_]});
        ++played_;
    }

    void measure(Batch& /*batch*/, const Volleys& /*singles*/, const Target& /*target*/) override {
        throw InputError("this plan needs readings, which passes and failures do not give");
    }

    double draw(const Run& /*run*/) override {
        throw InputError("this plan draws random numbers, which passes and failures do not give");
    }

private:
    const Rig& rig_;
    const GivenShots& given_;
    std::size_t played_ = 0;
};

Trace trace_on(const Experiment& experiment, Range& range, std::vector<std::string>* printed) {
    Trace trace;
    Recorder recorder(range, experiment.rig, trace, printed);
    Engine engine(experiment, recorder, Engine::Logs::always);
    Outcome outcome;
    try {
        outcome = engine.run(1).front();
    } catch (const Stopped&) {
        return trace;
    }
    trace.verdict = outcome.verdict;
    trace.stop_unmet = outcome.stop_unmet;
    if (outcome.records != nullptr)
        trace.records.assign(outcome.records, outcome.records + experiment.plan->traits().records.size());
    if (const auto& estimation = experiment.plan->estimation) {
        for (std::size_t e = 0; e < estimation->estimators.size(); ++e)
            trace.estimates.push_back(engine.estimates(e).front());
    }
    return trace;
}

}  // namespace

Trace trace_replication(const Experiment& experiment, std::uint64_t seed, std::int64_t replication,
                        std::vector<std::string>* printed) {
    Laboratory laboratory(experiment.rig, seed);
    laboratory.begin_batch(replication);
    return trace_on(experiment, laboratory, printed);
}

Trace trace_given(const Experiment& experiment, const GivenShots& given, std::vector<std::string>* printed) {
    GUARDSIM_EXPECT(given.levels.empty() || given.levels.size() == given.failed.size());
    Playback playback(experiment.rig, given);
    return trace_on(experiment, playback, printed);
}

}  // namespace guardsim
