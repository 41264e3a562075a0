// Failure curves: the four distributions, as a guard's truth and as the result of a fit.
#pragma once

#include <array>
#include <optional>
#include <string_view>

namespace guardsim {

/// The standard curve F(η).
enum class Link { probit, logit, cloglog };

double link_cdf(Link link, double eta);
double link_quantile(Link link, double probability);

struct Family {
    std::string_view name;
    Link link;
    bool logarithmic;  // η is linear in the logarithm of the level
};

inline constexpr Family normal_family{"normal", Link::probit, false};
inline constexpr Family logistic_family{"logistic", Link::logit, false};
inline constexpr Family lognormal_family{"lognormal", Link::probit, true};
inline constexpr Family weibull_family{"weibull", Link::cloglog, true};
inline constexpr std::array<Family, 4> families{normal_family, logistic_family, lognormal_family,
                                                weibull_family};

/// P(failure) = F((x − location) / scale), where x is the level or its logarithm.
struct Curve {
    Link link = Link::probit;
    bool logarithmic = false;
    double location = 0;
    double scale = 1;

    static Curve normal(double mean, double sd) { return {Link::probit, false, mean, sd}; }
    /// A logarithmic family needs a positive mean.
    static Curve with_moments(const Family& family, double mean, double sd);

    double cdf(double level) const;
    double quantile(double probability) const { return level_at(link_quantile(link, probability)); }
    double level_at(double eta) const;
    double mean() const;
    double sd() const;
    std::string_view family_name() const;
};

struct WeightedCurve {
    Curve curve;
    double weight;
};

}  // namespace guardsim
