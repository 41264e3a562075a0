#include "sim/engine/trace.hpp"

#include "sim/engine/engine.hpp"
#include "sim/engine/laboratory.hpp"
#include "sim/input_error.hpp"

namespace guardsim {
namespace {

/// Adds the shot of this index in its own plan's log.
void record(Trace& trace, const ShotLog& log, int index, const Target& target) {
    const int panel = trace.shots.empty() ? 0 : trace.shots.back().panel;
    trace.shots.push_back({log[index], target.hits_before(index) == 0 ? panel + 1 : panel});
}

class Recorder final : public Range {
public:
    Recorder(Range& inner, Trace& trace) : inner_(inner), trace_(trace) {}

    std::optional<double> guess_median(const Run& run, const Guard& guard, double error) override {
        return inner_.guess_median(run, guard, error);
    }

    void fire(std::span<const Volley> volleys, const Target& target) override {
        const ShotLog& log = volleys.front().run->progress.log;
        const int before = log.size();
        inner_.fire(volleys, target);
        for (int shot = before; shot < log.size(); ++shot) record(trace_, log, shot, target);
    }

    double measure(Run& run, double level, const Target& target) override {
        const double reading = inner_.measure(run, level, target);
        record(trace_, run.progress.log, run.progress.log.size() - 1, target);
        trace_.shots.back().reading = reading;
        return reading;
    }

    double draw(const Run& run) override { return inner_.draw(run); }

private:
    Range& inner_;
    Trace& trace_;
};

class GivenOutcomes final : public Range {
public:
    GivenOutcomes(const Rig& rig, const std::vector<bool>& outcomes, Trace& trace)
        : rig_(rig), outcomes_(outcomes), trace_(trace) {}

    std::optional<double> guess_median(const Run& /*run*/, const Guard& /*guard*/,
                                       double /*error*/) override {
        return std::nullopt;
    }

    double measure(Run& /*run*/, double /*level*/, const Target& /*target*/) override {
        throw InputError("this plan needs readings, which passes and failures do not give");
    }

    double draw(const Run& /*run*/) override {
        throw InputError("this plan draws random numbers, which passes and failures do not give");
    }

    void fire(std::span<const Volley> volleys, const Target& target) override {
        Run& run = *volleys.front().run;
        const double level = rig_.aim(volleys.front().request.level);
        for (int shot = 0; shot < volleys.front().request.shots; ++shot) {
            if (trace_.shots.size() == outcomes_.size()) {
                trace_.next_level = level;
                throw Stopped();
            }
            run.progress.log.add({level, outcomes_[trace_.shots.size()]});
            record(trace_, run.progress.log, run.progress.log.size() - 1, target);
        }
    }

private:
    const Rig& rig_;
    const std::vector<bool>& outcomes_;
    Trace& trace_;
};

void run_once(const Experiment& experiment, Range& range, Trace& trace) {
    Engine engine(experiment, range, Engine::Logs::always);
    const Outcome outcome = engine.run(1).front();
    trace.verdict = outcome.verdict;
    trace.stop_unmet = outcome.stop_unmet;
    if (const auto& estimation = experiment.plan->estimation) {
        for (std::size_t e = 0; e < estimation->estimators.size(); ++e)
            trace.estimates.push_back(engine.estimates(e).front());
    }
}

}  // namespace

Trace trace_replication(const Experiment& experiment, std::uint64_t seed, std::int64_t replication) {
    Trace trace;
    Laboratory laboratory(experiment.rig, seed);
    laboratory.begin_batch(replication);
    Recorder recorder(laboratory, trace);
    run_once(experiment, recorder, trace);
    return trace;
}

Trace trace_outcomes(const Experiment& experiment, const std::vector<bool>& outcomes) {
    Trace trace;
    GivenOutcomes given(experiment.rig, outcomes, trace);
    try {
        run_once(experiment, given, trace);
    } catch (const Stopped&) {
        trace.verdict = Verdict::undecided;
    }
    return trace;
}

}  // namespace guardsim
