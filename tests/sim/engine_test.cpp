// The engine's contract, with rules that exist only to try it.
#include "sim/engine/engine.hpp"

#include <functional>
#include <numeric>

#include "sim/engine/laboratory.hpp"
#include "sim/engine/trace.hpp"
#include "sim/exact/exact_figures.hpp"
#include "tests/support/catch.hpp"

using namespace guardsim;

namespace {

// On the guard below, shots at these levels are certain to pass and to fail.
constexpr double harmless = 0;
constexpr double fatal = 1000;

/// Answers by a function of how often it has been asked.
struct Stub {
    std::function<Request(int turn, const Progress&)> answer;

    struct State {
        int turn = 0;
    };
    Request step(State& state, const Progress& progress) const { return answer(state.turn++, progress); }
    std::string describe(const LevelUnit& /*unit*/) const { return "A stub"; }
};

template <class Rule>
Experiment experiment_of(Rule rule, int cap, bool estimates) {
    Plan plan;
    plan.procedure =
        make_procedure(std::move(rule), estimates ? Traits{cap, EstimatingTraits{250}} : Traits{cap});
    if (estimates) plan.estimation.emplace().estimators = {find_estimator("highest-pass")};
    Guard guard;
    guard.curve = Curve::normal(250, 24);
    return {std::make_shared<const Plan>(plan), std::make_shared<const Guard>(guard), {}, {200}};
}

/// Two batches, so that the second meets whatever the first left behind.
std::vector<Outcome> outcomes_of(const Experiment& experiment) {
    Laboratory laboratory(experiment.rig, 1);
    Engine engine(experiment, laboratory);
    std::vector<Outcome> all;
    for (const std::int64_t first : {0, 64}) {
        laboratory.begin_batch(first);
        for (const Outcome& outcome : engine.run(batch_size)) all.push_back(outcome);
    }
    return all;
}

void check_all_end(const Experiment& experiment, Verdict verdict, int shots) {
    const std::vector<Outcome> outcomes = outcomes_of(experiment);
    CHECK(std::ranges::count(outcomes, verdict, &Outcome::verdict) == 128);
    CHECK(std::ranges::count(outcomes, shots, &Outcome::shots) == 128);
}

End judged(bool holds) { return {.verdict = holds ? Verdict::accept : Verdict::reject}; }

}  // namespace

TEST_CASE("any number of requests in a row is answered, and a shot withdraws the fit") {
    const Stub rule{[](int turn, const Progress& progress) -> Request {
        const Replies& reply = progress.reply;
        if (turn < 2) return Shoot{turn == 0 ? 230.0 : 270.0, 300};
        if (turn < 5) return Fit{};
        if (turn == 5) return EstimateWith{find_estimator("probit")};
        if (turn == 6) {
            if (!reply.fit || std::abs(reply.fit->location - reply.estimate->ir50) > 1e-3)
                return judged(false);
            return Shoot{250};
        }
        return judged(!reply.fit && reply.estimate == nullptr);
    }};
    check_all_end(experiment_of(rule, 1000, GENERATE(false, true)), Verdict::accept, 601);
}

TEST_CASE("a log without a fit gets an empty reply") {
    const Stub rule{[](int turn, const Progress& progress) -> Request {
        if (turn == 1 || turn == 2) return Shoot{turn == 1 ? harmless : fatal};
        if (turn == 0 || turn == 3) return Fit{};
        if (turn == 4) return EstimateWith{find_estimator("probit")};
        return judged(!progress.reply.fit && !progress.reply.estimate->exists());
    }};
    check_all_end(experiment_of(rule, 5, false), Verdict::accept, 2);
}

TEST_CASE("runs that ask for different estimators each get their own") {
    const Stub rule{[](int turn, const Progress& progress) -> Request {
        if (turn < 2) return Shoot{turn == 0 ? harmless : fatal};
        if (turn == 2) return Draw{};
        const bool heads = progress.reply.draw < 0.5;
        if (turn == 3) return EstimateWith{find_estimator(heads ? "midpoint" : "highest-pass")};
        return judged(progress.reply.estimate->ir == (heads ? 500 : 0));
    }};
    check_all_end(experiment_of(rule, 5, false), Verdict::accept, 2);
}

TEST_CASE("an estimating rule's own verdict stands, also after its last allowed shot") {
    // Its highest pass, at 0, would reject.
    const auto verdict = GENERATE(Verdict::accept, Verdict::undecided);
    const Stub rule{[=](int turn, const Progress&) -> Request {
        if (turn == 0) return Shoot{harmless};
        return End{.verdict = verdict};
    }};
    check_all_end(experiment_of(rule, GENERATE(1, 5), true), verdict, 1);
}

TEST_CASE("the cap cuts a volley, and leaves the verdict to the estimator if there is one") {
    const Stub rule{[](int, const Progress&) -> Request { return Shoot{harmless, 3}; }};
    check_all_end(experiment_of(rule, 7, true), Verdict::reject, 7);
    check_all_end(experiment_of(rule, 7, false), Verdict::undecided, 7);
    const Stub measuring{[](int, const Progress&) -> Request { return Measure{200}; }};
    check_all_end(experiment_of(measuring, 7, false), Verdict::undecided, 7);
}

TEST_CASE("a rule without estimators can read its log, in a run as in a trace") {
    const Stub rule{[](int turn, const Progress& progress) -> Request {
        if (turn < 3) return Shoot{250};
        return judged(progress.log[1].failed);
    }};
    const Experiment experiment = experiment_of(rule, 3, false);
    const std::vector<Outcome> outcomes = outcomes_of(experiment);
    for (int replication = 0; replication < 128; ++replication) {
        const bool failed = trace_replication(experiment, 1, replication).shots[1].failed;
        CHECK((outcomes[replication].verdict == Verdict::accept) == failed);
    }
}

TEST_CASE("an estimate that is remembered is the one that its own sample gives") {
    // Few different samples, which the last draw tells apart by their next level alone.
    const Stub rule{[](int turn, const Progress& progress) -> Request {
        if (turn < 3) return Shoot{226.0 + 24 * turn, 3};
        if (turn == 3) return Draw{};
        return End{.next_level = progress.reply.draw < 0.5 ? 1.0 : 2.0};
    }};
    Experiment experiment = experiment_of(rule, 10, true);
    Plan plan = *experiment.plan;
    plan.estimation->estimators = {find_estimator("probit"), find_estimator("next-level")};
    experiment.plan = std::make_shared<const Plan>(plan);
    Laboratory laboratory(experiment.rig, 1);
    Engine engine(experiment, laboratory);
    constexpr std::int64_t last_batch = 6 * batch_size;
    for (std::int64_t first = 0; first <= last_batch; first += batch_size) {
        laboratory.begin_batch(first);
        engine.run(batch_size);
    }
    for (std::size_t slot = 0; slot < batch_size; ++slot) {
        const Trace alone = trace_replication(experiment, 1, last_batch + static_cast<std::int64_t>(slot));
        for (std::size_t e = 0; e < 2; ++e) {
            CHECK(engine.estimates(e)[slot].missing == alone.estimates[e].missing);
            if (alone.estimates[e].exists()) CHECK(engine.estimates(e)[slot].ir == alone.estimates[e].ir);
        }
    }
}

TEST_CASE("runs that are out of step keep their own shots") {
    // Volleys of random length, so that the logs of one block differ in length.
    const Stub rule{[](int turn, const Progress& progress) -> Request {
        if (turn % 2 == 0) return Draw{};
        return Shoot{220 + 60 * progress.reply.draw, 1 + static_cast<int>(4 * progress.reply.draw)};
    }};
    Experiment experiment = experiment_of(rule, 17, true);
    experiment.rig.mass = 0.1;
    experiment.rig.velocity_sd = GENERATE(0.0, 1.0);
    Laboratory laboratory(experiment.rig, 1);
    Engine engine(experiment, laboratory);
    const std::span<const Outcome> outcomes = engine.run(batch_size);
    for (std::size_t slot = 0; slot < batch_size; ++slot) {
        const Trace alone = trace_replication(experiment, 1, static_cast<std::int64_t>(slot));
        CHECK(outcomes[slot].shots == 17);
        CHECK(outcomes[slot].failures == std::ranges::count(alone.shots, true, &Shot::failed));
        if (alone.estimates[0].exists()) CHECK(engine.estimates(0)[slot].ir == alone.estimates[0].ir);
    }
}

TEST_CASE("a reading is below the level just where the shot fails") {
    const Stub rule{[](int turn, const Progress& progress) -> Request {
        if (turn > 0 && (progress.reply.reading <= 250) != progress.log.last().failed) return judged(false);
        if (turn == 10) return judged(true);
        return Measure{250};
    }};
    check_all_end(experiment_of(rule, 10, false), Verdict::accept, 10);
}

TEST_CASE("a state may own memory, and starts afresh in each test") {
    struct Hoarder {
        struct State {
            std::vector<double> draws;
        };
        Request step(State& state, const Progress& progress) const {
            if (!std::isnan(progress.reply.draw)) state.draws.push_back(progress.reply.draw);
            if (state.draws.size() < 3000) return Draw{};
            // The mean of 3,000 uniform draws has an sd of 0.0053.
            const double mean = std::reduce(state.draws.begin(), state.draws.end()) / 3000;
            if (progress.log.empty()) return Shoot{harmless};
            return judged(state.draws.size() == 3001 && std::abs(mean - 0.5) < 0.03);
        }
        std::string describe(const LevelUnit& /*unit*/) const { return "A stub"; }
    };
    check_all_end(experiment_of(Hoarder{}, 1, false), Verdict::accept, 1);
}

TEST_CASE("a rule that neither shoots nor ends is an error, and not a hang") {
    const Experiment experiment =
        experiment_of(Stub{[](int, const Progress&) -> Request { return Draw{}; }}, 1, false);
    CHECK_THROWS_WITH(trace_replication(experiment, 1, 0), ContainsSubstring("neither shoots nor ends"));
}

TEST_CASE("a rule that draws has no exact figures") {
    const bool draws = GENERATE(false, true);
    const Stub rule{[=](int turn, const Progress& progress) -> Request {
        if (turn == 0) return Shoot{250};
        if (turn == 1 && draws) return Draw{};
        return judged(progress.log.last().failed);
    }};
    const Experiment experiment = experiment_of(rule, 1, true);
    PlanFigures figures(PlanShape::of(experiment));
    add_exact_figures(experiment, 100, figures);
    CHECK((draws ? std::isnan(figures.verdicts[0].exact) : figures.verdicts[0].exact == 0.5));
}

TEST_CASE("a broken precondition is reported") {
    SKIP_UNLESS(checks_preconditions, "preconditions are executed by scripts/test --sanitize");
    const Stub rule{
        [](int, const Progress& progress) -> Request { return Shoot{progress.log.last().level}; }};
    CHECK_THROWS_AS(outcomes_of(experiment_of(rule, 3, false)), BrokenPrecondition);
}
