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
    return trace_given(experiment(plan, rig), {failed});
}

void check_levels(const Trace& trace, const std::vector<double>& expected, double tolerance = 1e-3) {
    std::vector<double> levels;
    levels.reserve(expected.size());
    for (const Shot& shot : trace.shots) levels.push_back(shot.level);
    if (trace.next_level) levels.push_back(*trace.next_level);
    REQUIRE(levels.size() == expected.size());
    for (std::size_t i = 0; i < levels.size(); ++i) CHECK_THAT(levels[i], WithinAbs(expected[i], tolerance));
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
    const Trace trace =
        follow("kind = 'probit'\nlow = 150\nhigh = 350\nsd_guess = 25\nshots = 20\ntargets = [0.1, 0.5, 0.8]",
               "011101001");
    const std::array quantiles{-1.2815516, 0.0, 0.8416212};
    std::vector<double> expected{250, 300, 275, 229.651};  // Neyer's start, whose last shot makes the overlap
    std::vector<ShotGroup> groups;
    for (const Shot& shot : trace.shots) {
        groups.push_back({shot.level, 1, shot.failed ? 1.0 : 0.0});
        if (groups.size() < 4) continue;
        // The final estimator has tests of its own, and shares no start or tolerance with the plan's refits.
        const Sample sample = Sample::of(groups);
        const ShotSummary& seen = sample.summary;
        const Curve fit = find_estimator("probit")
                              ->estimate(sample, {})
                              .curve.value_or(Curve::normal(seen.lowest(), seen.range()));
        expected.push_back(std::clamp(fit.location, seen.lowest(), seen.highest()) +
                           quantiles[(groups.size() - 4) % 3] * std::min(fit.scale, seen.range()));
    }
    REQUIRE(expected.size() == 10);
    check_levels(trace, expected);
}

// These sequences come from the R package gonogo (Roediger).
TEST_CASE("Langlie's test follows gonogo") {
    const std::string classical = "kind = 'langlie'\nlow = 150\nhigh = 350\nshots = 50\nreversals = 4";
    check_levels(follow(classical, "100110001"),
                 {250, 200, 225, 287.5, 256.25, 228.125, 242.1875, 264.84375, 307.42188});
    const std::string three_in_a_row =
        "kind = 'langlie'\nlow = 0\nhigh = 500\nshots = 50\nreversals = 7\nin_a_row = 3";
    // The example of its manual, at a hundred times the levels.
    check_levels(follow(three_in_a_row, "1110000010000000010001000"),
                 {103.150, 51.575, 25.788, 12.894, 12.894, 12.894, 19.341, 19.341, 19.341,
                  16.118,  16.118, 16.118, 17.729, 17.729, 17.729, 34.652, 34.652, 34.652,
                  26.190,  26.190, 26.190, 30.421, 28.306, 28.306, 28.306},
                 2e-3);
}

TEST_CASE("3pod follows gonogo through all three phases") {
    const Trace trace = follow(
        "kind = '3pod'\nlow = 150\nhigh = 350\nsd_guess = 25\nshots = 30\ntail_shots = 10\ntarget = 0.1",
        "011001001100100100100100100100");
    check_levels(trace,
                 {200,     300,     250,     225,     217.5,   257.5,   237.5,   255,     260.833, 244.167,
                  230.780, 233.166, 258.629, 235.874, 237.395, 256.353, 238.924, 255.139, 260.413, 239.530,
                  239.495, 241.590, 231.491, 232.975, 234.266, 226.852, 227.872, 228.794, 222.946, 223.718},
                 0.005);
    CHECK_THAT(trace.estimates[0].ir50, WithinAbs(245.9825, 0.005));
    CHECK_THAT(trace.estimates[0].sd, WithinAbs(13.7004, 0.005));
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
