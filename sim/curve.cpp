#include "sim/curve.hpp"

#include <cmath>
#include <numbers>

#include "sim/statistics.hpp"

namespace guardsim {
namespace {

constexpr double logistic_sd = std::numbers::pi / std::numbers::sqrt3;

/// ln(1 + sd²/mean²) of a Weibull distribution whose shape is 1/scale.
double weibull_log_spread(double scale) {
    if (scale > 1e-4) return log_gamma(1 + 2 * scale) - 2 * log_gamma(1 + scale);
    constexpr double zeta2 = std::numbers::pi * std::numbers::pi / 6;  // below, the difference cancels
    constexpr double zeta3 = 1.2020569031595942;
    return scale * scale * (zeta2 - 2 * zeta3 * scale);
}

}  // namespace

double link_cdf(Link link, double eta) {
    switch (link) {
        case Link::logit: return 1 / (1 + std::exp(-eta));
        case Link::cloglog: return -std::expm1(-std::exp(eta));
        case Link::probit: break;
    }
    return normal_cdf(eta);
}

double link_quantile(Link link, double probability) {
    switch (link) {
        case Link::logit: return std::log(probability / (1 - probability));
        case Link::cloglog: return std::log(-std::log1p(-probability));
        case Link::probit: break;
    }
    return normal_quantile(probability);
}

Curve Curve::with_moments(const Family& family, double mean, double sd) {
    if (!family.logarithmic)
        return {family.link, false, mean, family.link == Link::logit ? sd / logistic_sd : sd};
    const double log_spread = std::log1p((sd / mean) * (sd / mean));
    const double log_sd = std::sqrt(log_spread);
    if (family.link == Link::probit) return {family.link, true, std::log(mean) - log_spread / 2, log_sd};
    const double scale = find_root([&](double s) { return weibull_log_spread(s) - log_spread; }, log_sd / 2,
                                   2 * log_sd + log_spread);
    return {family.link, true, std::log(mean) - log_gamma(1 + scale), scale};
}

double Curve::cdf(double level) const {
    if (logarithmic && level <= 0) return 0;
    return link_cdf(link, ((logarithmic ? std::log(level) : level) - location) / scale);
}

double Curve::level_at(double eta) const {
    const double x = location + scale * eta;
    return logarithmic ? std::exp(x) : x;
}

double Curve::mean() const {
    if (!logarithmic) return location;
    return std::exp(location + (link == Link::probit ? scale * scale / 2 : log_gamma(1 + scale)));
}

double Curve::sd() const {
    if (!logarithmic) return link == Link::logit ? scale * logistic_sd : scale;
    return mean() * std::sqrt(std::expm1(link == Link::probit ? scale * scale : weibull_log_spread(scale)));
}

std::string_view Curve::family_name() const {
    for (const Family& family : families) {
        if (family.link == link && family.logarithmic == logarithmic) return family.name;
    }
    return {};
}

}  // namespace guardsim
