// Distributions and one-dimensional numerics, from Boost.Math. Its headers stay behind this one.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <vector>

namespace guardsim {

constexpr double infinity = std::numeric_limits<double>::infinity();
/// A figure that does not exist.
constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

double normal_pdf(double z);
double normal_cdf(double z);
double normal_quantile(double probability);
double log_gamma(double x);

/// The probabilities of 0, 1, ... `shots` failures.
std::vector<double> binomial_probabilities(int shots, double failure_probability);

/// The probability of at most `allowed` failures.
double pass_probability(int shots, int allowed, double failure_probability);

/// The same for shots at panels drawn without replacement from a lot that holds `bad` bad ones.
double pass_probability_in_lot(int shots, int allowed, std::int64_t lot, std::int64_t bad);

/// The fewest shots that, with at most `failures`, show a failure probability below `probability`. Nothing
/// if that is more than `most`.
std::optional<std::int64_t> shots_to_show(double probability, int failures, double confidence,
                                          std::int64_t most);

/// P(T ≥ t) for the non-central t distribution; no_value where it cannot be computed.
double non_central_t_above(double t, int degrees_of_freedom, double shift);

/// The one-sided Clopper-Pearson upper limit of the failure probability.
double upper_failure_limit(int shots, int failures, double confidence);

/// A zero of `f` in [low, high]. Where the ends do not differ in sign, the end nearer to zero.
double find_root(const std::function<double(double)>& f, double low, double high);

/// E[f(Z)] for a standard normal Z and 0 <= f <= 1; no_value unless the quadrature is good to 1e-10.
double normal_expectation(const std::function<double(double)>& f);

}  // namespace guardsim
