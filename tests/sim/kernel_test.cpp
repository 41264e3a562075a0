// The vector kernel against plain versions on Boost.Math in long double, on every target of this machine.
#include "sim/kernel/kernel.hpp"

#include <boost/math/special_functions/erf.hpp>
#include <boost/math/tools/minima.hpp>
#include <map>
#include <numbers>
#include <optional>

#include "sim/kernel/draws.hpp"
#include "sim/kernel/moments.hpp"
#include "sim/kernel/targets.hpp"
#include "sim/random.hpp"
#include "tests/support/catch.hpp"

using namespace guardsim;
using namespace guardsim::kernel;

namespace {

using Real = long double;

struct Plain {
    Real failure, pass, density;
};

Plain plain(Link link, Real eta) {
    if (link == Link::logit)
        return {1 / (1 + std::exp(-eta)), 1 / (1 + std::exp(eta)), 1 / (2 + 2 * std::cosh(eta))};
    if (link == Link::cloglog)
        return {-std::expm1(-std::exp(eta)), std::exp(-std::exp(eta)), std::exp(eta - std::exp(eta))};
    const Real root_two = std::numbers::sqrt2_v<Real>;
    return {boost::math::erfc(-eta / root_two) / 2, boost::math::erfc(eta / root_two) / 2,
            std::exp(-eta * eta / 2) * std::numbers::inv_sqrtpi_v<Real> / root_two};
}

Real information(Link link, Real eta) {
    const Plain p = plain(link, eta);
    return p.density / p.failure * p.density / p.pass;
}

auto close_to(Real expected, double tolerance, double floor = 1e-290) {
    return WithinAbs(static_cast<double>(expected),
                     std::abs(static_cast<double>(expected)) * tolerance + floor);
}

/// Of so many failures, or passes if negative, at this η.
Moments moments_of(Link link, double eta, double weight) {
    GroupBlock group;
    (weight > 0 ? group.failures : group.passes)[3] = std::abs(weight);
    return sum_moments(link, {&group, 1}, eta, 0, true);
}

/// Runs the checks once on each target, and goes back to the best.
template <class Checks>
void on_every_target(Checks checks) {
    for (const std::string& target : available_targets()) {
        use_target(target);
        INFO(target);
        REQUIRE(current_target() == target);
        checks();
    }
    use_target(available_targets().front());
}

/// Eight random logs of different lengths, each with overlapping outcomes and a rising trend.
struct Logs {
    std::vector<ShotRow> rows{40};
    Lanes lengths{};

    explicit Logs(int seed) {
        Stream stream(1, seed);
        for (std::size_t lane = 0; lane < lane_count; ++lane) {
            lengths[lane] = 12 + 4 * static_cast<double>(lane);
            for (std::size_t row = 0; row < rows.size(); ++row) {
                const double level =
                    row < 4 ? std::array{240, 260, 150, 350}[row] : 250 + 30 * stream.normal();
                rows[row].level[lane] = level;
                rows[row].weight[lane] =
                    (row < 4 ? row == 0 || row == 3 : level > 250 + 24 * stream.normal()) ? 1 : -1;
            }
        }
    }

    /// Without a link, by the rough probit.
    FitBlock fitted(std::optional<Link> link, double last_step) const {
        FitBlock block;
        block.shots = rows.data();
        block.rows = lengths;
        block.wanted.fill(1);
        block.origin.fill(250);
        block.slope.fill(0.02);
        if (link) {
            fit(*link, {&block, 1}, last_step);
        } else {
            fit_probit_roughly({&block, 1}, last_step);
        }
        return block;
    }

    AimBlock aimed(double lowest_mean = 200) const {
        AimBlock block;
        block.shots = rows.data();
        block.rows = lengths;
        for (std::size_t lane = 0; lane < lane_count; ++lane)
            block.mean[lane] = lowest_mean + 15 * static_cast<double>(lane);
        block.sd.fill(25);
        aim_d_optimal({&block, 1});
        return block;
    }

    /// Fisher scoring, to the end of long double's precision.
    std::pair<Real, Real> plain_fit(Link link, std::size_t lane) const {
        Real a = 0;
        Real b = 0.02L;
        for (int iteration = 0; iteration < 200; ++iteration) {
            Real ga = 0, gb = 0, iaa = 0, iab = 0, ibb = 0;
            for (int row = 0; row < lengths[lane]; ++row) {
                const Real x = rows[row].level[lane] - 250;
                const Plain p = plain(link, a + b * x);
                if (p.pass == 0) continue;
                const Real score = rows[row].weight[lane] > 0 ? p.density / p.failure : -p.density / p.pass;
                const Real w = p.density / p.failure * p.density / p.pass;
                ga += score, gb += score * x, iaa += w, iab += w * x, ibb += w * x * x;
            }
            a += 0.7L * (ibb * ga - iab * gb) / (iaa * ibb - iab * iab);
            b += 0.7L * (iaa * gb - iab * ga) / (iaa * ibb - iab * iab);
        }
        return {a, b};
    }
};

}  // namespace

TEST_CASE("link functions are accurate far into both tails") {
    const Link link = GENERATE(Link::probit, Link::logit, Link::cloglog);
    const double lowest = link == Link::probit ? -140 : -500;
    const double highest = link == Link::cloglog ? 6 : -lowest;
    on_every_target([&] {
        for (int i = 0; i <= 400; ++i) {
            const double t = std::pow((i - 200) / 200.0, 3);
            const double eta = t < 0 ? -t * lowest : t * highest;
            CAPTURE(eta);
            Lanes probability;
            probability.fill(eta);
            to_failure_probabilities({link, false, 0, 1}, probability);

            const Plain p = plain(link, eta);
            CHECK_THAT(probability[3], close_to(p.failure, 1e-12));
            const Real log_failure = p.failure < 0.5 ? std::log(p.failure) : std::log1p(-p.pass);
            const Real log_pass = p.pass < 0.5 ? std::log(p.pass) : std::log1p(-p.failure);
            CHECK_THAT(moments_of(link, eta, 2).value / 2,
                       close_to(log_failure, 1e-12, link == Link::cloglog ? 2e-16 : 1e-290));
            CHECK_THAT(moments_of(link, eta, -2).value / 2, close_to(log_pass, 1e-12));
            // A single shot is a factor of a product, and so good only to the rounding of 1.
            CHECK_THAT(moments_of(link, eta, 1).value, close_to(log_failure, 1e-12, 3e-16));
            CHECK_THAT(moments_of(link, eta, -1).value, close_to(log_pass, 1e-12, 3e-16));
            CHECK_THAT(moments_of(link, eta, 1).score[0], close_to(p.density / p.failure, 1e-12));
            CHECK_THAT(-moments_of(link, eta, -1).score[0], close_to(p.density / p.pass, 1e-12));
        }
    });
}

TEST_CASE("many unlikely shots do not underflow the likelihood") {
    const double eta = GENERATE(-5.9, -6.1, -30.0);
    std::vector<GroupBlock> groups(25);
    for (GroupBlock& group : groups) group.failures.fill(1);
    on_every_target([&] {
        CHECK_THAT(sum_moments(Link::probit, groups, eta, 0, false).value,
                   close_to(200 * std::log(plain(Link::probit, eta).failure), 1e-12));
    });
}

TEST_CASE("streams in lanes give the draws of the library's generator, and only to lanes that shoot") {
    const std::array shots{1, 0, 3, 29, 0, 1, 2, 7};
    const Lanes chances{{0.5, 0.5, 1, 0.3, 0, 0, 0.9, 0.5}};
    on_every_target([&] {
        std::array<Stream, lane_count> expected;
        std::array<std::uint64_t, lane_count> states{}, increments{};
        for (std::size_t lane = 0; lane < lane_count; ++lane) {
            expected[lane] = Stream(7, static_cast<std::int64_t>(lane));
            states[lane] = expected[lane].state();
            increments[lane] = expected[lane].increment();
        }
        for (int round = 0; round < 20; ++round) {
            Lanes uniforms;
            std::array<int, lane_count> failures{};
            draw_uniforms({states, increments}, shots, uniforms);
            count_failures({states, increments}, shots, chances, failures);
            for (std::size_t lane = 0; lane < lane_count; ++lane) {
                if (shots[lane] > 0) CHECK(uniforms[lane] == expected[lane].open_uniform());
                int failed = 0;
                for (int shot = 0; shot < shots[lane]; ++shot)
                    failed += expected[lane].open_uniform() < chances[lane] ? 1 : 0;
                CHECK(failures[lane] == failed);
                CHECK(Stream::resumed(states[lane], increments[lane]).normal() ==
                      Stream(expected[lane]).normal());
            }
        }
    });
}

TEST_CASE("normal quantiles are accurate for every uniform draw") {
    std::vector<Lanes> probabilities(400);
    Stream stream(3, 0);
    for (std::size_t i = 0; i < probabilities.size(); ++i) {
        for (double& p : probabilities[i]) p = stream.open_uniform();
        probabilities[i][0] = std::ldexp(1.0, -1 - static_cast<int>(i % 53));
        probabilities[i][1] = 1 - probabilities[i][0];
        probabilities[i][2] = 0.5 + (probabilities[i][2] - 0.5) * 1e-6;
    }
    on_every_target([&] {
        std::vector<Lanes> quantiles = probabilities;
        for (Lanes& block : quantiles) to_normal_quantiles(block);
        Real worst = 0;
        for (std::size_t i = 0; i < quantiles.size() * lane_count; ++i) {
            const Real p = probabilities[i / lane_count][i % lane_count];
            const Real expected = -std::numbers::sqrt2_v<Real> * boost::math::erfc_inv(2 * p);
            worst = std::max(worst, std::abs(quantiles[i / lane_count][i % lane_count] - expected));
        }
        CHECK(worst < 1e-13);
    });
}

TEST_CASE("curvatures and the weight's derivatives match finite differences") {
    const Link link = GENERATE(Link::probit, Link::logit, Link::cloglog);
    const Real eta = GENERATE(-4.0L, -1.0L, 0.0L, 0.7L, 2.0L);
    const Real h = 1e-4L;
    const auto second = [&](auto f) {
        return static_cast<double>((f(eta + h) - 2 * f(eta) + f(eta - h)) / (h * h));
    };
    const auto weight = [&](Real x) { return information(link, x); };
    const Moments failure = moments_of(link, static_cast<double>(eta), 1);
    const Moments pass = moments_of(link, static_cast<double>(eta), -1);
    CHECK_THAT(failure.curvature[0],
               WithinAbs(-second([&](Real x) { return std::log(plain(link, x).failure); }), 1e-7));
    CHECK_THAT(pass.curvature[0],
               WithinAbs(-second([&](Real x) { return std::log(plain(link, x).pass); }), 1e-7));
    CHECK_THAT(pass.information[0], close_to(weight(eta), 1e-12));
    CHECK_THAT(pass.information_slope[0],
               close_to((weight(eta + h) - weight(eta - h)) / (2 * h), 1e-6, 1e-12));
    CHECK_THAT(pass.information_bend[0], close_to(second(weight), 1e-6));
}

TEST_CASE("the vector fit finds the plain fit's maximum") {
    const Link link = GENERATE(Link::probit, Link::logit, Link::cloglog);
    const Logs logs(GENERATE(1, 2, 3));
    std::vector<std::pair<Real, Real>> expected;
    expected.reserve(lane_count);
    for (std::size_t lane = 0; lane < lane_count; ++lane) expected.push_back(logs.plain_fit(link, lane));
    on_every_target([&] {
        for (const auto& [last_step, tolerance] : {std::pair{5e-4, 1e-9}, std::pair{1e-2, 5e-6}}) {
            const FitBlock block = logs.fitted(link, last_step);
            for (std::size_t lane = 0; lane < lane_count; ++lane) {
                CHECK(block.wanted[lane] == 0);
                CHECK_THAT(block.intercept[lane],
                           WithinAbs(static_cast<double>(expected[lane].first), tolerance));
                CHECK_THAT(block.slope[lane], close_to(expected[lane].second, tolerance));
            }
        }
    });
}

TEST_CASE("the rough probit fit is good enough to aim by, also with shots far on either side") {
    Logs logs(GENERATE(1, 2, 3));
    const double outlier =
        GENERATE(350.0, 1e4, 50.0);  // a failure; the last is 4 sd or more too low in the long logs
    logs.rows[5].level.fill(outlier);
    logs.rows[5].weight.fill(1);
    if (outlier < 250) {
        logs.rows[5].level[0] = logs.rows[5].level[1] = 200;
        for (std::size_t row = 6; row < logs.rows.size(); ++row) {
            for (double& weight : logs.rows[row].weight) weight *= 20;
        }
    }
    const FitBlock exact = logs.fitted(Link::probit, 5e-4);
    on_every_target([&] {
        const FitBlock block = logs.fitted(std::nullopt, 1e-2);
        for (std::size_t lane = 0; lane < lane_count; ++lane) {
            CHECK(block.wanted[lane] + exact.wanted[lane] == 0);
            CHECK_THAT(block.intercept[lane], WithinAbs(exact.intercept[lane], 5e-6));
            CHECK_THAT(block.slope[lane], close_to(exact.slope[lane], 5e-6));
        }
    });
}

TEST_CASE("refits of a long log stay within 1e-4 sd of the fit from afresh") {
    Stream stream(5, GENERATE(1, 2, 3));
    const auto [low, high] = GENERATE(std::pair(-1.1, 1.1), std::pair(-2.5, 0.0));
    std::vector<ShotRow> rows(160);
    for (std::size_t row = 0; row < rows.size(); ++row) {
        for (std::size_t lane = 0; lane < lane_count; ++lane) {
            rows[row].level[lane] = (row % 2 == 0 ? low : high) + 0.3 * stream.normal();
            rows[row].weight[lane] = rows[row].level[lane] > stream.normal() ? 1 : -1;
        }
    }
    FitBlock warm;
    warm.shots = rows.data();
    warm.slope.fill(1);
    double worst = 0;
    for (int size = 40; size <= 160; ++size) {
        warm.rows.fill(size);
        warm.wanted.fill(1);
        FitBlock fresh = warm;
        fresh.rows_summed = {};
        fit(Link::probit, {&fresh, 1}, 5e-4);
        fit_probit_roughly({&warm, 1}, 1e-2);
        for (std::size_t lane = 0; lane < lane_count; ++lane) {
            worst = std::max({worst, std::abs(warm.intercept[lane] - fresh.intercept[lane]),
                              std::abs(warm.slope[lane] / fresh.slope[lane] - 1)});
        }
    }
    CHECK(worst < 1e-4);
}

TEST_CASE("the D-optimal level maximises the determinant") {
    const Logs logs(GENERATE(1, 2, 3));
    const double lowest_mean = GENERATE(200, 400);  // the second leaves every shot in a tail
    on_every_target([&] {
        const AimBlock block = logs.aimed(lowest_mean);
        for (std::size_t lane = 0; lane < lane_count; ++lane) {
            std::array<Real, 3> j{};
            for (int row = 0; row < logs.lengths[lane]; ++row) {
                const Real k = (logs.rows[row].level[lane] - block.mean[lane]) / 25;
                const Real w = information(Link::probit, k);
                j = {j[0] + w, j[1] + w * k, j[2] + w * k * k};
            }
            const auto loss = [&](Real k) {
                return -information(Link::probit, k) * (j[0] * k * k - 2 * j[1] * k + j[2]);
            };
            const auto below = boost::math::tools::brent_find_minima(loss, -4.0L, 0.0L, 32);
            const auto above = boost::math::tools::brent_find_minima(loss, 0.0L, 4.0L, 32);
            CHECK_THAT((block.level[lane] - block.mean[lane]) / 25,
                       WithinAbs(static_cast<double>(below.second < above.second ? below.first : above.first),
                                 1e-6));
        }
    });
}

TEST_CASE("targets with the same kind of multiply-add give the same bits") {
    const Logs logs(4);
    std::map<std::string, std::vector<double>> first;
    on_every_target([&] {
        std::vector<double> bits;
        for (const auto link :
             std::vector<std::optional<Link>>{Link::probit, Link::logit, Link::cloglog, {}}) {
            const FitBlock block = logs.fitted(link, 5e-4);
            for (const Lanes& lanes : {block.intercept, block.slope, logs.aimed().level})
                bits.insert(bits.end(), lanes.begin(), lanes.end());
        }
        CHECK(first.emplace(current_arithmetic(), bits).first->second == bits);
    });
}
