#include "sim/stages.hpp"

#include "sim/statistics.hpp"
#include "tests/support/catch.hpp"

using namespace guardsim;

TEST_CASE("a double sampling plan accepts as its closed form says") {
    // 0.9^8 + 8 * 0.1 * 0.9^7 * 0.9^8
    const Stages stages{{8, 0, 2}, {8, 1, 2}};
    CHECK_THAT(operating_point(stages, 0.1).accepted.probability, WithinAbs(0.5951801, 1e-7));
}

TEST_CASE("the two-phase validation of Pera et al. has its exact figures") {
    const auto [p, accept, shots] = GENERATE(table<double, double, double>(
        {{0.0266, 0.996574, 2.10357}, {0.1, 0.9558, 2.36}, {0.3, 0.6958, 2.84}}));
    const OperatingPoint point = operating_point(Stages{{2, 0, 2}, {2, 1, 2}}, p);
    CHECK_THAT(point.accepted.probability, WithinAbs(accept, 1e-6));
    CHECK_THAT(point.rejected.probability, WithinAbs(1 - accept, 1e-6));
    CHECK_THAT(point.mean_shots(), WithinAbs(shots, 1e-5));
}

TEST_CASE("helmet acceptance matches the National Research Council (2014)") {
    CHECK_THAT(pass_probability(20, 0, 0.005), WithinAbs(0.904610, 1e-6));
    CHECK_THAT(pass_probability(240, 17, 0.05), WithinAbs(0.941898, 1e-6));
    CHECK_THAT(operating_point(Stages{{240, 17, 18}}, 0.05).accepted.probability, WithinAbs(0.941898, 1e-6));
}

TEST_CASE("guards that never or always fail have certain verdicts") {
    const Stages stages{{8, 0, 2}, {8, 1, 2}};
    CHECK(operating_point(stages, 0).accepted.probability == 1);
    CHECK(operating_point(stages, 1).rejected.probability == 1);
}

TEST_CASE("Clopper-Pearson limits hold at the extremes") {
    CHECK_THAT(upper_failure_limit(1000, 0, 0.99999995), WithinAbs(0.01667072, 1e-8));
    CHECK(upper_failure_limit(5, 5, 0.95) == 1);
}
