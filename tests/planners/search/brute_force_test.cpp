#include <cmath>

#include "planners/search/pass_fail_design.hpp"
#include "sim/input_error.hpp"
#include "tests/planners/search/oracle.hpp"
#include "tests/support/catch.hpp"

using namespace guardsim;

namespace {

RiskPoints tiny_request() {
    const auto [good, bad] =
        GENERATE(table<double, double>({{0.1, 0.5}, {0.05, 0.4}, {0.2, 0.7}, {0.3, 0.8}, {0.6, 0.95}}));
    const auto [alpha, beta] =
        GENERATE(table<double, double>({{0.15, 0.15}, {0.05, 0.2}, {0.25, 0.08}, {0.1, 0.1}, {0.3, 0.3}}));
    return {good, bad, alpha, beta};
}

std::optional<PassFailDesigns> designs_or_none(const RiskPoints& risks, int cap) {
    PassFailDesigns designs = design_pass_fail(risks, cap);
    return designs.near_optimal ? std::optional(std::move(designs)) : std::nullopt;
}

}  // namespace

TEST_CASE("the two-stage plan is the one that brute force finds") {
    const RiskPoints risks = tiny_request();
    const int cap = GENERATE(4, 6, 7, 9, 11, 16);
    CAPTURE(risks.good, risks.bad, risks.alpha, risks.beta, cap);
    const double best = oracle::best_two_stage(risks, cap);
    const auto designs = designs_or_none(risks, cap);
    REQUIRE((designs && designs->two_stage) == (best != oracle::no_plan));
    if (best == oracle::no_plan) return;
    CHECK_THAT(designs->two_stage->cost(), WithinRel(best, 1e-12));
    CHECK(designs->two_stage_exhaustive);
}

TEST_CASE("the best of all boundaries lies between the bound and the near-optimal plan") {
    const RiskPoints risks = tiny_request();
    const int cap = GENERATE(3, 5, 6, 7, 8);
    CAPTURE(risks.good, risks.bad, risks.alpha, risks.beta, cap);
    const double best = oracle::best_boundary(risks, cap);
    const auto designs = designs_or_none(risks, cap);
    REQUIRE(designs.has_value() == (best != oracle::no_plan));
    if (!designs) return;
    CHECK(designs->lower_bound <= best);
    CHECK(best <= designs->near_optimal->cost() + 1e-12);
    CHECK(designs->near_optimal->cost() <= 1.02 * best);
}

TEST_CASE("no setting on a grid gives a cheaper Wald plan than the tuned one") {
    const RiskPoints risks = tiny_request();
    constexpr int cap = 12;
    CAPTURE(risks.good, risks.bad, risks.alpha, risks.beta);
    double best = oracle::no_plan;
    for (int max_shots = 1; max_shots <= cap; ++max_shots) {
        for (int i = 0; i < 15; ++i) {
            for (int j = 0; j < 15; ++j) {
                const RiskPoints nominal{risks.good, risks.bad, 0.49 * std::pow(0.77, i),
                                         0.49 * std::pow(0.77, j)};
                best = std::min(best, oracle::cost_if_valid(sprt_stages(nominal, max_shots), risks));
            }
        }
    }
    const auto designs = designs_or_none(risks, cap);
    CHECK((designs && designs->sprt ? designs->sprt->cost() : oracle::no_plan) <= best + 1e-12);
}

TEST_CASE("the near-optimal plan reaches the optimum that multipliers alone miss") {
    const RiskPoints risks{0.1, 0.5, 0.15, 0.15};
    CHECK_THAT(oracle::best_boundary(risks, 7), WithinAbs(6.829, 5e-4));
    CHECK_THAT(design_pass_fail(risks, 7).near_optimal->cost(), WithinAbs(6.829, 5e-4));
}
