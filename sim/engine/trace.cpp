#include "sim/engine/trace.hpp"

#include "sim/engine/engine.hpp"
#include "sim/engine/laboratory.hpp"
#include "sim/input_error.hpp"

namespace guardsim {
namespace {

class Recorder final : public Range {
public:
    Recorder(Range& inner, Trace& trace) : inner_(inner), trace_(trace) {}

    std::optional<double> guess_median(const Run& run, const Guard& guard, double error) override {
        return inner_.guess_median(run, guard, error);
    }

    void fire(std::span<const Volley> volleys, const Guard& guard) override {
        const ShotLog& log = volleys.front().run->progress.log;
        const int before = log.size();
        inner_.fire(volleys, guard);
        for (int shot = before; shot < log.size(); ++shot) trace_.shots.push_back(log[shot]);
    }

    double measure(Run& run, double level, const Guard& guard) override {
        const double reading = inner_.measure(run, level, guard);
        trace_.shots.push_back(run.progress.log.last());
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

    double measure(Run& /*run*/, double /*level*/, const Guard& /*guard*/) override {
        throw InputError("this plan needs readings, which passes and failures do not give");
    }

    double draw(const Run& /*run*/) override {
        throw InputError("this plan draws random numbers, which passes and failures do not give");
    }

    void fire(std::span<const Volley> volleys, const Guard& /*guard*/) override {
        Run& run = *volleys.front().run;
        const double level = rig_.aim(volleys.front().request.level);
        for (int shot = 0; shot < volleys.front().request.shots; ++shot) {
            if (trace_.shots.size() == outcomes_.size()) {
                trace_.next_level = level;
                throw Stopped();
            }
            trace_.shots.push_back({level, outcomes_[trace_.shots.size()]});
            run.progress.log.add(trace_.shots.back());
        }
    }

private:
    const Rig& rig_;
    const std::vector<bool>& outcomes_;
    Trace& trace_;
};

void run_once(const Experiment& experiment, Range& range, Trace& trace) {
    Engine engine(experiment, range, Engine::Logs::always);
    trace.verdict = engine.run(1).front().verdict;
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
