#include "planners/search/pass_fail_design.hpp"

#include <random>
#include <sstream>

#include "sim/input_error.hpp"
#include "sim/statistics.hpp"
#include "tests/planners/search/oracle.hpp"
#include "tests/support/catch.hpp"

using namespace guardsim;

namespace {

constexpr RiskPoints reference_risks{0.01, 0.1, 0.05, 0.05};

double after_printing(double value) {
    std::ostringstream text;
    text << value;  // six significant digits
    return std::stod(text.str());
}

void check_plan(const DesignedPlan& plan, const RiskPoints& risks, int cap) {
    CHECK_FALSE(stages_fault(plan.stages));
    CHECK(plan.stages.back().reject == plan.stages.back().accept + 1);
    CHECK(plan.max_shots == total_shots(plan.stages));
    CHECK(plan.max_shots <= cap);
    const oracle::Tests tests = oracle::run(plan.stages, risks);
    CHECK(tests.meet(risks));
    CHECK_THAT(plan.alpha, WithinRel(tests.alpha, 1e-9));
    CHECK_THAT(plan.beta, WithinRel(tests.beta, 1e-9));
    CHECK_THAT(plan.mean_shots_good, WithinRel(tests.shots_good, 1e-9));
    CHECK_THAT(plan.mean_shots_bad, WithinRel(tests.shots_bad, 1e-9));
}

bool every_number_can_apply(const Stages& stages) {
    int fewest = 0;
    int most = 0;
    for (const Stage& stage : stages) {
        most += stage.shots;
        if (stage.accept != Stage::never_accept && stage.accept < fewest) return false;
        if (stage.reject != Stage::never_reject && stage.reject > most) return false;
        fewest = std::max(fewest, stage.accept + 1);
        most = std::min(most, stage.reject - 1);
    }
    return true;
}

void check_designs(const RiskPoints& risks, std::optional<int> max_shots) {
    CAPTURE(risks.good, risks.bad, risks.alpha, risks.beta, max_shots.value_or(0));
    const PassFailDesigns designs = design_pass_fail(risks, max_shots);
    REQUIRE(designs.near_optimal);
    CHECK(designs.lower_bound <= designs.near_optimal->cost());
    for (const auto* plan :
         {&designs.single, &designs.curtailed, &designs.two_stage, &designs.sprt, &designs.near_optimal}) {
        if (!*plan) continue;
        check_plan(**plan, risks, designs.cap);
        CHECK(designs.near_optimal->cost() <= (*plan)->cost());
        if (plan != &designs.sprt) CHECK(every_number_can_apply((*plan)->stages));
    }
    CHECK(std::ranges::none_of(designs.near_optimal->stages,
                               [](const Stage& stage) { return stage == Stage{stage.shots}; }));
    if (!designs.sprt) return;
    const auto [good, bad, alpha, beta] = designs.sprt_settings;
    CHECK(std::min(alpha, beta) > 0);
    CHECK(alpha + beta < 1);
    const RiskPoints printed{after_printing(good), after_printing(bad), after_printing(alpha),
                             after_printing(beta)};
    CHECK(sprt_stages(printed, designs.sprt->max_shots) == designs.sprt->stages);
}

}  // namespace

TEST_CASE("the reference request has its known figures") {
    const PassFailDesigns designs = design_pass_fail(reference_risks, 80);
    CHECK(designs.single->stages == Stages{{61, 2, 3}});
    CHECK(designs.curtailed->max_shots == 61);
    CHECK_THAT(designs.curtailed->beta, WithinAbs(pass_probability(61, 2, 0.1), 1e-12));
    CHECK(designs.curtailed->cost() < 122);
    CHECK(designs.sprt);  // with Wald's own bounds beta is 0.0606
    CHECK(designs.near_optimal->cost() <= 38.41 + 21.26);
    CHECK(designs.lower_bound > 0.99 * designs.near_optimal->cost());
    check_designs(reference_risks, 80);
}

TEST_CASE("the default cap is one and a half times the single plan, rounded up") {
    CHECK(design_pass_fail(reference_risks, std::nullopt).cap == 92);
}

TEST_CASE("a cap just below the single plan leaves only plans in stages") {
    const PassFailDesigns designs = design_pass_fail(reference_risks, 58);
    CHECK_FALSE(designs.single);
    CHECK_FALSE(designs.curtailed);
    check_designs(reference_risks, 58);
}

TEST_CASE("a risk exactly on its limit is met") {
    const PassFailDesigns designs = design_pass_fail({0.1, 0.7, 0.1, 0.3}, 1);
    CHECK(designs.single->stages == Stages{{1, 0, 1}});
    CHECK(designs.near_optimal->stages == Stages{{1, 0, 1}});
}

TEST_CASE("random requests get valid plans, and the smallest single one") {
    std::mt19937 random(1);
    const auto between = [&](double low, double high) {
        return low + (high - low) * static_cast<double>(random()) / 0x1p32;
    };
    for (int request = 0; request < 40; ++request) {
        const double good = request % 2 == 0 ? between(0.001, 0.1) : between(0.1, 0.75);
        const RiskPoints risks{good, good + between(0.12, 0.24), between(0.01, 0.3), between(0.01, 0.3)};
        const auto can_be_met = [&](int shots) {
            int allowed = 0;
            while (pass_probability(shots, allowed, risks.good) < 1 - risks.alpha) ++allowed;
            return pass_probability(shots, allowed, risks.bad) <= risks.beta;
        };
        int single = 1;
        while (!can_be_met(single)) ++single;
        CHECK(design_pass_fail(risks, single).single->max_shots == single);
        check_designs(risks, single + static_cast<int>(between(0, single)));
    }
}

TEST_CASE("extreme requests get valid plans") {
    check_designs(GENERATE(RiskPoints{1e-300, 0.5, 0.05, 0.05}, RiskPoints{0.5, 1 - 1e-12, 0.05, 0.05},
                           RiskPoints{0.1, 0.9, 1e-30, 1e-20}, RiskPoints{0.01, 0.02, 0.6, 0.6},
                           RiskPoints{0.1, 0.3, 0.999, 0.001}, RiskPoints{0.1, 0.3, 0.001, 0.999},
                           RiskPoints{0.05, 0.1, 0.05, 0.05}),
                  std::nullopt);
}

TEST_CASE("invalid requests are refused with the offending value") {
    const auto [risks, message] = GENERATE(table<RiskPoints, std::string>({
        {{0, 0.1, 0.05, 0.05}, "--good must be above 0 and below 1, not 0"},
        {{0.01, 1, 0.05, 0.05}, "--bad must be above 0 and below 1, not 1"},
        {{0.01, 0.1, no_value, 0.05}, "--alpha must be above 0 and below 1, not nan"},
        {{0.01, 0.1, 0.05, infinity}, "--beta must be above 0 and below 1, not inf"},
        {{0.1, 0.9, 1e-300, 0.05}, "must be at least 1e-250, not 1e-300"},
        {{0.1, 0.1, 0.05, 0.05}, "--good (0.1) must be below --bad (0.1)"},
    }));
    CHECK_THROWS_AS(check_risks(risks), InputError);
    CHECK_THROWS_WITH(check_risks(risks), ContainsSubstring(message));
}
