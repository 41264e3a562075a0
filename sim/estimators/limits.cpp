#include "sim/estimators/limits.hpp"

#include <cmath>

#include "sim/estimators/profile.hpp"

namespace guardsim {
namespace {

/// The x, from the line's origin, at which η is within z standard errors of `eta`.
Interval fieller(const Line& line, const Symmetric& covariance, double eta, double z) {
    const double excess = line.intercept - eta;
    const double square = line.slope * line.slope - z * z * covariance.bb;
    if (!(square > 0)) return {-infinity, infinity};  // Fieller's g ≥ 1: the slope may be zero
    const double linear = excess * line.slope - z * z * covariance.ab;
    const double constant = excess * excess - z * z * covariance.aa;
    const double half_width = std::sqrt(std::max(linear * linear - square * constant, 0.0));
    return {(-linear - half_width) / square, (-linear + half_width) / square};
}

Interval wald(const Line& line, const Symmetric& covariance, double eta, double z) {
    const double x = (eta - line.intercept) / line.slope;
    const double half_width = z * std::sqrt(covariance.form(1, x)) / line.slope;
    if (!std::isfinite(half_width)) return {-infinity, infinity};
    return {x - half_width, x + half_width};
}

}  // namespace

LineReader::LineReader(const Family& family, bool penalized, const EstimatorSettings& settings)
    : family_(family),
      penalized_(penalized),
      settings_(settings),
      ir_eta_(link_quantile(family.link, settings.ir_probability)),
      median_eta_(settings.limits ? link_quantile(family.link, 0.5) : 0),
      z_(settings.limits ? normal_quantile(settings.confidence) : 0) {}

Estimate LineReader::read(const Line& line, std::span<const ShotGroup> groups,
                          std::span<const Peak> peaks) const {
    Estimate estimate = Estimate::from(line.curve(family_), ir_eta_);
    if (estimate.exists() && settings_.limits && settings_.limits != LimitMethod::posterior) {
        const Likelihood likelihood(family_.link, penalized_, groups, line.origin);
        const Slopes top = likelihood.at(line.intercept, line.slope);
        const std::optional<Interval> ir = limits(likelihood, line, top, peaks, ir_eta_);
        const std::optional<Interval> ir50 = limits(likelihood, line, top, peaks, median_eta_);
        if (!ir || !ir50) return Estimate::none("the search for its profile limits did not converge");
        estimate.ir_limits = *ir;
        estimate.ir50_limits = *ir50;
    }
    return estimate;
}

std::optional<Interval> LineReader::limits(const Likelihood& likelihood, const Line& line, const Slopes& top,
                                           std::span<const Peak> peaks, double eta) const {
    Interval x;
    switch (*settings_.limits) {
        case LimitMethod::wald: x = wald(line, top.information.inverse(), eta, z_); break;
        case LimitMethod::fieller: x = fieller(line, top.information.inverse(), eta, z_); break;
        case LimitMethod::posterior: break;  // it needs no fitted line; see add_posterior_limits
        case LimitMethod::profile: {
            const auto lower = profile_limit(likelihood, line, top, peaks, eta, -z_);
            const auto upper =
                settings_.upper_limits ? profile_limit(likelihood, line, top, peaks, eta, z_) : no_value;
            if (!lower || !upper) return std::nullopt;
            x = {*lower, *upper};
        }
    }
    const auto level = [&](double offset) {
        return family_.logarithmic && std::isfinite(offset) ? std::exp(line.origin + offset)
                                                            : line.origin + offset;
    };
    return Interval{level(x.lower), level(x.upper)};
}

}  // namespace guardsim
