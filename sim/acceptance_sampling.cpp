// The distributions of acceptance sampling, apart from statistics.cpp because their headers are slow to
// compile.
#include <algorithm>
#include <boost/math/distributions/non_central_t.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>

#include "sim/precondition.hpp"
#include "sim/statistics.hpp"

namespace guardsim {

double pass_probability_in_lot(int shots, int allowed, std::int64_t lot, std::int64_t bad) {
    GUARDSIM_EXPECT(shots <= lot && bad >= 0 && bad <= lot);
    // The hypergeometric terms by the ratio of neighbours, outwards from the mode, and then normalised.
    // Unlike factorials, that loses no digits in a large lot.
    const auto n = static_cast<double>(shots);
    const auto r = static_cast<double>(bad);
    const auto sound = static_cast<double>(lot - bad);
    const auto ratio_above = [&](double k) { return (r - k) * (n - k) / ((k + 1) * (sound - n + k + 1)); };
    const auto fewest = static_cast<int>(std::max(0.0, n - sound));
    const auto most = static_cast<int>(std::min(n, r));
    const int mode = std::clamp(static_cast<int>((n + 1) * (r + 1) / (r + sound + 2)), fewest, most);
    double passing = 0;
    double failing = 0;
    const auto add = [&](int k, double term) { (k <= allowed ? passing : failing) += term; };
    double term = 1;
    add(mode, term);
    for (int k = mode; k < most; ++k) add(k + 1, term *= ratio_above(k));
    term = 1;
    for (int k = mode; k > fewest; --k) add(k - 1, term /= ratio_above(k - 1));
    return passing / (passing + failing);
}

std::optional<std::int64_t> shots_to_show(double probability, int failures, double confidence,
                                          std::int64_t most) {
    // In long double, since near a billion shots one more moves the risk only in its ninth digit. Round
    // inputs can put it exactly on its limit, which counts as reaching it.
    const long double risk = (1 - static_cast<long double>(confidence)) * (1 + 1e-13L);
    const auto suffices = [&](std::int64_t shots) {
        return boost::math::ibetac(failures + 1.0L, static_cast<long double>(shots - failures),
                                   static_cast<long double>(probability)) <= risk;
    };
    if (most <= failures || !suffices(most)) return std::nullopt;
    std::int64_t too_few = failures;
    while (most - too_few > 1) {
        const std::int64_t middle = (too_few + most) / 2;
        (suffices(middle) ? most : too_few) = middle;
    }
    return most;
}

double non_central_t_above(double t, int degrees_of_freedom, double shift) {
    constexpr double largest_shift = 2000;  // the series needs about as many terms
    if (std::abs(shift) > largest_shift) return no_value;
    try {
        const boost::math::non_central_t distribution(degrees_of_freedom, shift);
        return std::clamp(cdf(complement(distribution, t)), 0.0, 1.0);
    } catch (const std::runtime_error&) {
        return no_value;
    }
}

}  // namespace guardsim
