#include "output/report/findings.hpp"

#include "output/report/wording.hpp"
#include "tests/support/catch.hpp"

using namespace guardsim;
using namespace guardsim::report;

namespace {

Costs exact_costs(double good_lost, double bad_accepted, double good_shots, double bad_shots) {
    return {{{good_lost, 0}, {bad_accepted, 0}, {good_shots, 0}, {bad_shots, 0}}};
}

}  // namespace

TEST_CASE("a crossing is interpolated in log odds") {
    // The odds of acceptance fall from 4 to 1/4, so they are even halfway: at odds of failure of
    // sqrt(1/9 · 1) = 1/3.
    const std::vector<OcPoint> curve{{0.1, {0.8}}, {0.5, {0.2}}};
    const auto found = crossings(curve, 0.5);
    REQUIRE(found.size() == 1);
    CHECK_THAT(found[0].failure_probability, WithinAbs(0.25, 1e-12));
    CHECK_FALSE(found[0].rising);
}

TEST_CASE("points that are far apart give only a bracket") {
    const auto kind = [](OcPoint a, OcPoint b) { return crossings(std::vector{a, b}, 0.5).at(0).kind; };
    CHECK(kind({0.02, {0.6}}, {0.05, {0.3}}) == Crossing::Kind::interpolated);
    CHECK(kind({0.01, {0.6}}, {0.1, {0.3}}) == Crossing::Kind::bracketed);
    CHECK(kind({0.02, {0.99}}, {0.05, {0.01}}) == Crossing::Kind::bracketed);
    const std::vector<OcPoint> curve{{0.001, {0.9, 0.02}}, {0.01, {0.51, 0.02}}, {0.1, {0.1, 0.02}}};
    CHECK(crossings(curve, 0.5).at(0).low == 0.001);
    CHECK(crossings(curve, 0.5).at(0).high == 0.1);
}

TEST_CASE("a crossing is solved on an exact curve, which may jump") {
    const auto solve = [](auto accept) {
        const auto at = [&](double p) { return OcPoint{p, {accept(p)}, p}; };
        return crossings(std::vector{at(0), at(1)}, 0.25, at).at(0);
    };
    const Crossing smooth = solve([](double p) { return 1 - p * p * p; });
    CHECK(smooth.kind == Crossing::Kind::solved);
    CHECK_THAT(smooth.failure_probability, WithinRel(0.908560296, 1e-4));  // the cube root of 3/4
    const Crossing step = solve([](double p) { return p < 0.3 ? 0.9 : 0.1; });
    CHECK(step.kind == Crossing::Kind::jump);
    CHECK_THAT(step.failure_probability, WithinRel(0.3, 1e-6));
}

TEST_CASE("nothing is extrapolated beyond the sweep") {
    const std::vector<OcPoint> curve{{0.1, {0.9}}, {0.5, {0.1}}};
    CHECK(crossings(curve, 0.95).empty());
    CHECK(crossings(curve, 0.05).empty());
    CHECK(crossings(std::span(curve).first(1), 0.9).empty());
}

TEST_CASE("a failure probability of 0 is interpolated along a straight line") {
    const std::vector<OcPoint> curve{{0, {1}}, {0.02, {0.8}}};
    CHECK_THAT(crossings(curve, 0.95).at(0).failure_probability, WithinAbs(0.005, 1e-12));
}

TEST_CASE("a point that lies on the level is the crossing, also at an end") {
    const std::vector<OcPoint> curve{{0.05, {0.95}}, {0.5, {0.5}}, {0.95, {0.05}}};
    for (const double level : {0.95, 0.5, 0.05}) {
        const auto found = crossings(curve, level);
        REQUIRE(found.size() == 1);
        CHECK_THAT(found[0].failure_probability, WithinAbs(1 - level, 1e-9));
    }
}

TEST_CASE("a curve that rises and falls crosses twice") {
    const std::vector<OcPoint> curve{{0.1, {0.2}}, {0.5, {0.8}}, {0.7, {no_value}}, {0.9, {0.2}}};
    const auto found = crossings(curve, 0.5);
    REQUIRE(found.size() == 2);
    CHECK(found[0].rising);
    CHECK_THAT(found[0].failure_probability, WithinAbs(0.25, 1e-12));
    CHECK_FALSE(found[1].rising);
    CHECK_THAT(found[1].failure_probability, WithinAbs(0.75, 1e-12));
}

TEST_CASE("a wobble within the error is one crossing") {
    const std::vector<OcPoint> curve{
        {0.1, {0.9, 0.02}}, {0.2, {0.49, 0.02}}, {0.3, {0.51, 0.02}}, {0.4, {0.1, 0.02}}};
    CHECK(crossings(curve, 0.5).size() == 1);
}

TEST_CASE("a share's error has a floor, and an exact value has none") {
    CHECK_THAT(Uncertain::of_share({0, 0}, 1000).error, WithinRel(0.003));
    CHECK_THAT(Uncertain::of_share({0.5, 0.01}, 2500).error, WithinRel(0.03));
    const Uncertain exact = Uncertain::of_share({0.51, 0.01, 0.5}, 2500);
    CHECK(exact.value == 0.5);
    CHECK(exact.error == 0);
}

TEST_CASE("the risk points are the worst good guard and one ten times as bad as is allowed") {
    const std::vector probabilities{0.001, 0.01, 0.02, 0.08, 0.3};
    const auto places = risk_places(probabilities, 0.01);
    REQUIRE(places);
    CHECK(places->good == 1);
    CHECK(places->bad == 3);
    CHECK_FALSE(risk_places(probabilities, 0.0005));
    CHECK_FALSE(risk_places(probabilities, 0.3));
    CHECK_FALSE(risk_places(std::vector{0.0, 0.1}, 0.01));
}

TEST_CASE("a plan is better only if it is no worse in both risks and in shots") {
    const Costs rival = exact_costs(0.2, 0.1, 30, 30);
    CHECK(standing(exact_costs(0.2, 0.1, 30, 12), rival) == Standing::better);
    CHECK(standing(exact_costs(0.1, 0.05, 30, 30), rival) == Standing::better);
    CHECK(standing(rival, rival) == Standing::not_better);
    CHECK(standing(exact_costs(0.01, 0.01, 31, 5), rival) == Standing::not_better);
    CHECK(standing(exact_costs(0.01, 0.11, 5, 5), rival) == Standing::not_better);
    CHECK(standing(exact_costs(no_value, 0.01, 5, 5), rival) == Standing::not_better);
}

TEST_CASE("a difference within the Monte Carlo error decides nothing") {
    // The errors combine to 0.05.
    const Costs rival{{{0.3, 0.03}, {0.3, 0.03}, {30, 0}, {30, 0}}};
    const auto plan = [](double good_lost, double bad_accepted) {
        return Costs{{{good_lost, 0.04}, {bad_accepted, 0.04}, {30, 0}, {30, 0}}};
    };
    CHECK(standing(plan(0.24, 0.24), rival) == Standing::better);
    CHECK(standing(plan(0.24, 0.26), rival) == Standing::too_close);
    CHECK(standing(plan(0.26, 0.26), rival) == Standing::not_better);
    CHECK(standing(plan(0.1, 0.36), rival) == Standing::not_better);
}

TEST_CASE("figures are rounded for people, but never to a certainty") {
    const auto of_size = [](std::int64_t replications) {
        Results results;
        results.replications = replications;
        return results;
    };
    CHECK(percent_text(0.001767, 2) == "0.18%");
    CHECK(percent_text(0.1) == "10%");
    CHECK(percent_text(0) == "0%");
    CHECK(percent_text(0.99999) == ">99.9%");
    CHECK(share_text({0.312, 0.015}, of_size(1000)) == "31%");
    CHECK(share_text({0.312, 0.015, 0.3049}, of_size(1000)) == "30.5%");
    CHECK(share_text({}, of_size(1000)).empty());
    CHECK(chance_text({0, 0}, of_size(2000)) == "under 0.2%");
    CHECK(chance_text({1, 0}, of_size(1000)) == "over 99.7%");
    CHECK(chance_text({0, 0, 0}, of_size(1000)) == "0%");
}
