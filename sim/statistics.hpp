// Distributions and one-dimensional numerics, from Boost.Math. Its headers stay behind this one.
#pragma once

#include <functional>
#include <limits>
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

/// The one-sided Clopper-Pearson upper limit of the failure probability.
double upper_failure_limit(int shots, int failures, double confidence);

/// A zero of `f` in [low, high]. Where the ends do not differ in sign, the end nearer to zero.
double find_root(const std::function<double(double)>& f, double low, double high);

/// E[f(Z)] for a standard normal Z and 0 <= f <= 1; no_value unless the quadrature is good to 1e-10.
double normal_expectation(const std::function<double(double)>& f);

}  // namespace guardsim
