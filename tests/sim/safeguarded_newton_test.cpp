#include "sim/safeguarded_newton.hpp"

#include "tests/support/catch.hpp"

using namespace guardsim;

TEST_CASE("the safeguarded solver finds a root from which plain Newton steps run away") {
    // atan(x - 5) diverges from any start more than 1.39 away.
    const auto root =
        safeguarded_newton({.start = GENERATE(0.01, 3.0, 400.0), .most_growth = 10}, [](double x) {
            const double step = -std::atan(x - 5) * (1 + (x - 5) * (x - 5));
            return NewtonProbe{x < 5, step, std::abs(step) < 1e-6, 0};
        });
    REQUIRE(root);
    CHECK_THAT(root->last + root->step, WithinAbs(5, 1e-12));
}

TEST_CASE("the safeguarded solver bisects where it has no slope") {
    const auto root = safeguarded_newton({.start = 1, .most_growth = 10}, [](double x) {
        return NewtonProbe{x < 77, no_value, false, 1e-9};
    });
    REQUIRE(root);
    CHECK_THAT(root->last, WithinAbs(77, 1e-9));
}

TEST_CASE("the safeguarded solver reports that there is no root") {
    CHECK_FALSE(safeguarded_newton({.start = 1, .most_growth = 10}, [](double) {
        return NewtonProbe{true, 1, false, 1e-9};
    }));
}
