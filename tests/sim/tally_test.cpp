#include <algorithm>

#include "sim/random.hpp"
#include "sim/tally/histogram.hpp"
#include "sim/tally/moments.hpp"
#include "tests/support/catch.hpp"

using namespace guardsim;

namespace {

template <class Tallied>
Tallied through_bytes(const Tallied& original, Tallied blank) {
    std::string bytes;
    ByteWriter writer(bytes);
    original.save(writer);
    ByteReader reader(bytes);
    blank.load(reader);
    CHECK(reader.at_end());
    return blank;
}

}  // namespace

TEST_CASE("an exact sum loses nothing to rounding") {
    ExactSum sum;
    for (const double value : {1e300, 0.1, -1e300, 5e-324, 1e17, -5e-324, -1e17, -0.5}) sum.add(value);
    CHECK(sum.value() == static_cast<long double>(0.1) - 0.5L);
    CHECK(through_bytes(sum, {}).value() == static_cast<long double>(0.1) - 0.5L);
    sum.add(infinity);
    CHECK(std::isinf(sum.value()));
}

TEST_CASE("moments match their textbook values") {
    Moments first;
    Moments second;
    first.add_batch(std::array{2.0, 4.0, 4.0, 4.0});
    second.add_batch(std::array{5.0, 5.0, 7.0, 9.0});
    first.merge(through_bytes(second, {}));
    const Moments::Summary summary = first.summarise();
    CHECK(summary.mean.value == 5);
    CHECK_THAT(summary.sd.value, WithinRel(std::sqrt(32.0 / 7), 1e-15));
    CHECK_THAT(summary.mean.mcse, WithinRel(std::sqrt(32.0 / 7 / 8), 1e-15));
    CHECK_THAT(summary.root_mean_square.value, WithinRel(std::sqrt(232.0 / 8), 1e-15));
    CHECK_THAT(summary.largest_share, WithinRel(81.0 / 232, 1e-15));
    CHECK(summary.largest == 9);
}

TEST_CASE("quantiles are good to half a percent of their value or of the scale") {
    constexpr double scale = 24;
    Stream stream(7, 0);
    std::vector<double> values(20'000);
    std::array halves{Histogram(scale), Histogram(scale)};
    for (std::size_t i = 0; i < values.size(); ++i)
        halves[i % 2].add(values[i] = 10 * stream.normal() / stream.normal());  // Cauchy
    halves[0].merge(through_bytes(halves[1], Histogram(1)));
    std::ranges::sort(values);
    for (const std::size_t rank : {1, 20, 1000, 9000, 10'000, 19'000, 19'990, 20'000}) {
        const double expected = values[rank - 1];
        const double found = halves[0].quantile((static_cast<double>(rank) - 0.5) / 20'000).value;
        CHECK_THAT(found, WithinAbs(expected, 0.005 * std::max(std::abs(expected), scale)));
    }
}

TEST_CASE("a histogram keeps atoms and unbounded values") {
    Histogram histogram(24);
    for (int i = 0; i < 100; ++i) histogram.add(i < 10 ? -infinity : 54.0247);
    CHECK(histogram.quantile(0.05).value == -infinity);
    CHECK_THAT(histogram.quantile(0.5).value, WithinAbs(54.0247, 1e-5));
    CHECK(std::isnan(Histogram(24).quantile(0.5).value));
}

TEST_CASE("a quantile's error is that of its distribution, smooth or of two values") {
    constexpr int n = 10'000;
    Histogram uniform(1);
    Histogram coin(1);
    for (int i = 0; i < n; ++i) {
        uniform.add((i + 0.5) / n);
        coin.add(i % 2 == 0 ? 0 : 1);
    }
    CHECK_THAT(uniform.quantile(0.05).mcse, WithinRel(std::sqrt(0.05 * 0.95 / n), 0.03));
    // Half of all resamples have the other value as their median.
    CHECK_THAT(coin.quantile(0.5).mcse, WithinRel(std::sqrt(0.5), 0.03));
    CHECK(coin.quantile(0.95).mcse == 0);
}

TEST_CASE("streams of neighbouring seeds and replications are unrelated") {
    constexpr int count = 40'000;
    std::array<double, 4> products{};
    for (int r = 0; r < count; ++r) {
        Stream stream(stream_key(1, "specimens"), r);
        const double z = stream.normal();
        products[0] += z * Stream(stream_key(2, "specimens"), r).normal();
        products[1] += z * Stream(stream_key(1, "specimens"), r + 1).normal();
        products[2] += z * Stream(stream_key(1, "specimens", "E2"), r).normal();
        products[3] += z * stream.normal();
    }
    for (const double sum : products) CHECK_THAT(sum / count, WithinAbs(0, 4.5 / std::sqrt(count)));
}
