// Each rule on outcomes chosen by hand, with the levels worked out from its definition.
#include "scenarios/scenario.hpp"
#include "sim/engine/trace.hpp"
#include "tests/support/catch.hpp"

using namespace guardsim;

namespace {

Experiment experiment(const std::string& plan, const std::string& rig = "") {
    return Scenario::from_text("[guard]\nmean = 250\nsd = 24\n[requirement]\nenergy = 200\n[rig]\n" + rig +
                                   "\n[plans.p]\n" + plan,
                               "test")
        .experiment(0, 0);
}

Trace follow(const std::string& plan, std::string_view outcomes, const std::string& rig = "") {
    std::vector<bool> failed;
    for (const char outcome : outcomes) failed.push_back(outcome == '1');
    return trace_outcomes(experiment(plan, rig), failed);
}

void check_levels(const Trace& trace, const std::vector<double>& expected) {
    std::vector<double> levels;
    levels.reserve(expected.size());
    for (const Shot& shot : trace.shots) levels.push_back(shot.level);
    if (trace.next_level) levels.push_back(*trace.next_level);
    REQUIRE(levels.size() == expected.size());
    for (std::size_t i = 0; i < levels.size(); ++i) CHECK_THAT(levels[i], WithinAbs(expected[i], 1e-3));
}

}  // namespace

TEST_CASE("bisection halves its bracket and starts each series afresh") {
    const Trace trace = follow(
        "kind = 'bisection'\nlow = 150\nhigh = 350\nshots = 3\nseries = 2\nestimators = ['highest-pass', "
        "'midpoint', 'next-level']",
        "010100");
    check_levels(trace, {250, 300, 275, 250, 200, 225});
    CHECK(trace.estimates[0].ir == 225);  // the passes at 250 and 275 are not below the failure at 250
    CHECK(trace.estimates[1].ir == 237.5);
    CHECK(trace.estimates[2].ir == 237.5);
    CHECK(trace.verdict == Verdict::accept);
}

TEST_CASE("the rig rounds and then clips and the plan goes on from the recorded level") {
    check_levels(follow("kind = 'bisection'\nlow = 150\nhigh = 360\nshots = 4", "001",
                        "resolution = 10\nmax_energy = 333"),
                 {260, 310, 333, 320});
}

TEST_CASE("a ladder keeps the order listed") {
    check_levels(follow("kind = 'ladder'\nenergies = [260, 220]\nshots = 2", "100"), {260, 260, 220, 220});
}

TEST_CASE("a curtailed test stops once the verdict is certain") {
    const std::string plan = "kind = 'fixed-energy'\nshots = 10\nallowed_failures = 2\nstop_early = true";
    CHECK(follow(plan, "0000000000").shots.size() == 8);
    CHECK(follow(plan, "1011000000").shots.size() == 4);
    CHECK(follow(plan, "1011000000").verdict == Verdict::reject);
    CHECK(follow(plan, "1100000000").verdict == Verdict::accept);
}

TEST_CASE("Wald's test stops at its bounds") {
    // ln 19 = 2.944; a pass adds ln(0.9/0.99) = -0.0953, and a failure ln 10 = 2.303.
    const std::string plan =
        "kind = 'sprt'\ngood = 0.01\nbad = 0.1\nalpha = 0.05\nbeta = 0.05\nmax_shots = 40";
    CHECK(follow(plan, std::string(40, '0')).shots.size() == 31);
    CHECK(follow(plan, "1010000").shots.size() == 3);
    CHECK(follow(plan, "1" + std::string(39, '0')).verdict == Verdict::accept);  // 2.303 - 39 * 0.0953 < 0
}

TEST_CASE("the probit plan takes its targets in turn from the first overlap") {
    const std::string keys = "low = 150\nhigh = 350\nsd_guess = 25\n";
    const Trace start = follow("kind = 'neyer'\nshots = 4\n" + keys, "0111");
    const Curve fit =
        start.estimates[0].curve.value_or(Curve::normal(start.shots[3].level, 300 - start.shots[3].level));
    const double lowest = start.shots[3].level;
    const double first =
        std::clamp(fit.location, lowest, 300.0) - 1.2815516 * std::min(fit.scale, 300 - lowest);
    check_levels(follow("kind = 'probit'\nshots = 9\ntargets = [0.1, 0.5]\n" + keys, "0111"),
                 {250, 300, 275, 229.651, first});
}

TEST_CASE("Robbins-Monro takes Joseph's first step") {
    // With beta = 1/25 and tau = 25: r = sqrt(2), v = 1/2, gain = 25 * 0.39894 / r / 0.25 = 28.2095.
    check_levels(
        follow("kind = 'robbins-monro'\nstart = 250\nstart_sd = 25\nsd_guess = 25\ntarget = 0.5\nshots = 5",
               "1"),
        {250, 235.8953});
}

TEST_CASE("a staircase with steps of speed walks in speed") {
    check_levels(
        follow("kind = 'staircase'\nstart = '70 m/s'\nstep = '5 m/s'\nshots = 9", "001", "mass = '100 g'"),
        {245, 281.25, 320, 281.25});
}

TEST_CASE("a step finer than the resolution is lengthened") {
    check_levels(follow("kind = 'staircase'\nstart = 250\nstep = 5\nshots = 9", "0011", "resolution = 25"),
                 {250, 275, 300, 275, 250});
}

TEST_CASE("the ballistic-limit rule stops once enough of both outcomes lie close together") {
    const std::string plan =
        "kind = 'staircase'\nstart = 200\nstep = 10\nshots = 20\nstop_count = 2\nestimators = "
        "['balanced-mean']\nstop_spread = ";
    // 200 P, 210 P, 220 F, 210 P, 220 P, 230 F, 220 F
    CHECK(follow(plan + "20", "001001100").shots.size() == 6);
    CHECK(follow(plan + "10", "001001100").shots.size() == 7);
    CHECK_THAT(follow(plan + "10", "0010011").estimates[0].ir,
               WithinAbs((220 + 210 + 210 + 220 + 220 + 230) / 6.0, 1e-9));
}

TEST_CASE("adaptive plans run to their end on a coarse rig and within a narrow range") {
    const std::string keys =
        GENERATE(as<std::string>(), "kind = 'neyer'\nlow = 150\nhigh = 350\nsd_guess = 25",
                 "kind = '3pod'\nlow = 150\nhigh = 350\nsd_guess = 25\ntail_shots = 8",
                 "kind = 'probit'\nlow = 150\nhigh = 350\nsd_guess = 2\ntargets = [0.2, 0.8]",
                 "kind = 'langlie'\nlow = 150\nhigh = 350", "kind = 'staircase'\nstart = 250\nstep = 10",
                 "kind = 'robbins-monro'\nstart = 250\nstart_sd = 40\nsd_guess = 25");
    const auto [rig, least, most] =
        GENERATE(table<std::string, double, double>({{"resolution = 25", 0, 1000},
                                                     {"min_energy = 240\nmax_energy = 255", 240, 255},
                                                     {"max_energy = 100", 0, 100}}));
    CAPTURE(keys, rig);
    const Experiment one = experiment(keys + "\nshots = 30", rig);
    int with_estimate = 0;
    int faults = 0;
    for (int replication = 0; replication < 100; ++replication) {
        const Trace trace = trace_replication(one, 1, replication);
        faults += trace.shots.size() == 30 ? 0 : 1;
        for (const Shot& shot : trace.shots)
            faults +=
                shot.level >= least && shot.level <= most && (most < 1000 || std::fmod(shot.level, 25) == 0)
                    ? 0
                    : 1;
        with_estimate += trace.estimates[0].exists() ? 1 : 0;
    }
    CHECK(faults == 0);
    if (most == 1000) CHECK(with_estimate >= 80);  // a plan stuck on one level would never get a fit
}
