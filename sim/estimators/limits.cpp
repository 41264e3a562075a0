#include "sim/estimators/limits.hpp"

#include <cmath>

namespace guardsim {
namespace {

Interval wald(const Line& line, const Symmetric& covariance, double eta, double z) {
    const double x = (eta - line.intercept) / line.slope;
    const double half_width = z * std::sqrt(covariance.form(1, x)) / line.slope;
    if (!std::isfinite(half_width)) return {-infinity, infinity};
    return {x - half_width, x + half_width};
}

}  // namespace

LineReader::LineReader(const Family& family, const EstimatorSettings& settings)
    : family_(family),
      settings_(settings),
      ir_eta_(link_quantile(family.link, settings.ir_probability)),
      median_eta_(settings.limits ? link_quantile(family.link, 0.5) : 0),
      z_(settings.limits ? normal_quantile(settings.confidence) : 0) {}

Estimate LineReader::read(const Line& line, std::span<const ShotGroup> groups) const {
    if (!needs_likelihood()) return Estimate::from(line.curve(family_), ir_eta_);
    return read(line, Likelihood(family_.link, false, groups, line.origin), {});
}

Estimate LineReader::read(const Line& line, const Likelihood& likelihood, std::span<const Peak> peaks) const {
    Estimate estimate = Estimate::from(line.curve(family_), ir_eta_);
    if (!estimate.exists() || !needs_likelihood()) return estimate;
    const Summit summit{likelihood, line, likelihood.at(line.intercept, line.slope), peaks};
    const std::optional<Interval> ir = limits(summit, ir_eta_);
    const std::optional<Interval> ir50 = limits(summit, median_eta_);
    if (!ir || !ir50) return Estimate::none("the search for its profile limits did not converge");
    estimate.ir_limits = *ir;
    estimate.ir50_limits = *ir50;
    return estimate;
}

std::optional<Interval> LineReader::limits(const Summit& summit, double eta) const {
    const Line& line = summit.line;
    const Slopes& top = summit.top;
    Interval x;
    switch (*settings_.limits) {
        case LimitMethod::wald: x = wald(line, top.information.inverse(), eta, z_); break;
        case LimitMethod::fieller: x = fieller_interval(line, top.information.inverse(), eta, z_ * z_); break;
        case LimitMethod::posterior: break;  // it needs no fitted line; see add_posterior_limits
        case LimitMethod::profile: {
            const auto lower = profile_limit(summit, eta, -z_);
            const auto upper = settings_.upper_limits ? profile_limit(summit, eta, z_) : no_value;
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
