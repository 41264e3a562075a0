#include "sim/statistics.hpp"

#include <algorithm>
#include <boost/math/distributions/binomial.hpp>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <numbers>

namespace guardsim {
namespace {

namespace math = boost::math;
// Doubles stay doubles, which is several times faster than long double, and an overflow is an infinity.
using Policy = math::policies::policy<math::policies::promote_double<false>,
                                      math::policies::overflow_error<math::policies::ignore_error>>;
using Binomial = math::binomial_distribution<double, Policy>;

}  // namespace

double normal_pdf(double z) {
    return std::exp(-0.5 * z * z) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
}

double normal_cdf(double z) { return 0.5 * math::erfc(-z / std::numbers::sqrt2, Policy()); }

double normal_quantile(double probability) {
    return -std::numbers::sqrt2 * math::erfc_inv(2 * probability, Policy());
}

double log_gamma(double x) { return math::lgamma(x, Policy()); }

std::vector<double> binomial_probabilities(int shots, double failure_probability) {
    const double p = failure_probability;
    if (shots == 1) return {1 - p, p};
    // Outwards from the mode by the ratio of neighbours, so that only the far tails can underflow.
    std::vector<double> probabilities(shots + 1);
    const int mode = std::min(shots, static_cast<int>((shots + 1) * p));
    probabilities[mode] = math::pdf(Binomial(shots, p), mode);
    for (int k = mode; k < shots; ++k) {
        probabilities[k + 1] = probabilities[k] * (shots - k) * p / ((k + 1) * (1 - p));
    }
    for (int k = mode; k > 0; --k) {
        probabilities[k - 1] = probabilities[k] * k * (1 - p) / ((shots - k + 1) * p);
    }
    return probabilities;
}

double pass_probability(int shots, int allowed, double failure_probability) {
    return allowed >= shots ? 1 : math::cdf(Binomial(shots, failure_probability), allowed);
}

double upper_failure_limit(int shots, int failures, double confidence) {
    if (failures >= shots) return 1;
    return math::ibeta_inv(failures + 1.0, static_cast<double>(shots - failures), confidence, Policy());
}

double find_root(const std::function<double(double)>& f, double low, double high) {
    const double at_low = f(low);
    const double at_high = f(high);
    if (!(low < high) || (at_low < 0) == (at_high < 0))
        return std::abs(at_low) < std::abs(at_high) ? low : high;
    std::uintmax_t iterations = 200;
    const auto [left, right] = math::tools::toms748_solve(f, low, high, at_low, at_high,
                                                          math::tools::eps_tolerance<double>(), iterations);
    return (left + right) / 2;
}

double normal_expectation(const std::function<double(double)>& f) {
    constexpr double reach = 9;  // the mass beyond is 2e-19
    constexpr unsigned most_halvings = 10;
    double error = 0;
    const double value = math::quadrature::gauss_kronrod<double, 31>::integrate(
        [&](double z) { return normal_pdf(z) * f(z); }, -reach, reach, most_halvings, 1e-11, &error);
    return error <= 1e-10 ? std::min(value, 1.0) : no_value;
}

}  // namespace guardsim
