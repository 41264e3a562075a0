// The posterior where it has a closed form, or a limit that has one.
#include "sim/estimators/posterior.hpp"

#include <cmath>

#include "sim/random.hpp"
#include "tests/support/catch.hpp"

using namespace guardsim;

TEST_CASE(
    "with a known sd, one pass and one failure leave the median the sum of a uniform and two normal parts") {
    // The density Φ(m − a)Φ(b − m), with b − a many sds, is flat between them and falls as Φ outside.
    const double sd = GENERATE(0.001, 0.1, 5.0);
    const std::vector<ShotGroup> shots{{100, 1, 0}, {200, 1, 1}};
    const Posterior posterior(normal_family, shots, {sd, sd}, 0.01);
    REQUIRE(posterior.is_settled());
    CHECK_THAT(posterior.level_quantile(0.5, 0.25), WithinAbs(125, 0.06));
    CHECK_THAT(posterior.chance_below(0.5, 100), WithinAbs(sd * normal_pdf(0) / 100, 6e-4));
    CHECK_THAT(posterior.level_quantile(0.01, 0.5), WithinAbs(150 - 2.326348 * sd, 0.06));
}

TEST_CASE("with very many shots the posterior's limits are Wald's") {
    const double shots = GENERATE(1e5, 1e7, 1e9);
    const Family& family = families[GENERATE(0, 1, 2, 3)];
    const Curve truth = Curve::with_moments(family, 250, 24);
    std::vector<ShotGroup> groups;
    for (const double level : {210, 240, 255, 285})
        groups.push_back({level, shots, std::round(shots * truth.cdf(level))});
    EstimatorSettings settings;
    settings.upper_limits = true;
    const auto limits_by = [&](LimitMethod method) {
        settings.limits = method;
        return maximum_likelihood_estimator(family).estimate(Sample::of(groups), settings);
    };
    const Estimate wald = limits_by(LimitMethod::wald);
    const Estimate posterior = limits_by(LimitMethod::posterior);
    CAPTURE(shots, family.name);
    for (const auto member : {&Estimate::ir_limits, &Estimate::ir50_limits}) {
        const double tolerance = 0.003 * ((wald.*member).upper - (wald.*member).lower);
        CHECK_THAT((posterior.*member).lower, WithinAbs((wald.*member).lower, tolerance));
        CHECK_THAT((posterior.*member).upper, WithinAbs((wald.*member).upper, tolerance));
    }
    CHECK((posterior.sd_limits.lower < wald.sd && wald.sd < posterior.sd_limits.upper));
}

TEST_CASE("very many shots at one level tie the median to the sd") {
    // They fix mean − sd = 200, and a far pass says nothing. Integrating out the mean leaves a density in
    // proportion to the sd over its logarithm: the sd is uniform, and the IR is 200 − 1.326 sd.
    const std::vector<ShotGroup> shots{{-1000, 1, 0}, {200, 1e7, std::round(1e7 * normal_cdf(-1))}};
    const Posterior posterior(normal_family, shots, {10, 50}, 0.01);
    REQUIRE(posterior.is_settled());
    CHECK_THAT(posterior.sd_quantile(0.95), WithinAbs(48, 0.01));
    CHECK_THAT(posterior.level_quantile(0.01, 0.05), WithinAbs(200 - 1.326348 * 48, 0.06));
    CHECK_THAT(posterior.level_quantile(0.5, 0.25), WithinAbs(220, 0.06));
    CHECK(posterior.leans_on_sd_max());
    const Curve drawn = posterior.draw(0.25, 0.5);
    CHECK_THAT(drawn.location - drawn.scale, WithinAbs(200, 0.001));
    CHECK_THAT(drawn.scale, WithinAbs(20, 0.001));
}

TEST_CASE("bounds that many shots press against leave the sd, or the median, at the nearer one") {
    std::vector<ShotGroup> shots;
    for (const double level : {200, 225, 250, 275, 300})
        shots.push_back({level, 20000, std::round(20000 * normal_cdf((level - 250) / 24))});
    const auto [low, high, nearer] =
        GENERATE(table<double, double, double>({{30, 60, 30}, {100, 200, 100}, {5, 10, 10}}));
    const Posterior posterior(normal_family, shots, {low, high}, 0.01);
    REQUIRE(posterior.is_settled());
    CHECK_THAT(posterior.sd_quantile(0.5), WithinAbs(nearer, 0.02));
    CHECK_THAT(posterior.level_quantile(0.5, 0.5), WithinAbs(250, 0.01));  // by symmetry

    const Posterior above(normal_family, shots, {24, 24, 250 + low, 500}, 0.01);
    REQUIRE(above.is_settled());
    CHECK_THAT(above.level_quantile(0.5, 0.5), WithinAbs(250 + low, 0.02));
}

TEST_CASE("the grids settle for any number of shots, whether or not the bounds suit them") {
    const double shots = GENERATE(1e2, 1e5, 1e8, 1e9);
    const Prior prior = GENERATE(Prior{}, Prior{30, 60}, Prior{5, 10});
    for (const Family& family : families) {
        for (const double sd : {7, 17, 24, 40}) {
            const Curve truth = Curve::with_moments(family, 250, sd);
            std::vector<ShotGroup> groups;
            for (const double level : {210, 240, 255, 285})
                groups.push_back({level, shots, std::round(shots * truth.cdf(level))});
            CAPTURE(shots, family.name, sd, prior.sd_min.value_or(0));
            CHECK(Posterior(family, groups, prior, 0.01).is_settled());
        }
    }
}

TEST_CASE("adding shots one by one gives the posterior of them all") {
    const Prior prior{8, 72, 150, 350};
    Posterior growing(normal_family, {}, prior, 0.01, Posterior::for_stopping);
    std::vector<ShotGroup> shots;
    Stream stream(7, GENERATE(1, 2, 3));
    for (int shot = 1; shot <= 400; ++shot) {
        const double level = 190 + 100 * stream.open_uniform();
        const bool failed = 250 + 24 * stream.normal() <= level;
        growing.add_shot(level, failed);
        shots.push_back({level, 1, failed ? 1.0 : 0.0});
        if (shot > 10 && shot % 30 != 0) continue;
        const double limit = Posterior(normal_family, shots, prior, 0.01).level_quantile(0.01, 0.05);
        CHECK_THAT(growing.chance_below(0.01, limit), WithinAbs(0.05, 0.001));
    }
}
