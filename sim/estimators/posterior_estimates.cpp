// Medians and limits from the posterior.
#include "sim/estimators/posterior_estimates.hpp"

#include "sim/estimators/posterior.hpp"

namespace guardsim {
namespace {

constexpr std::string_view unsettled = "the posterior could not be computed for levels and sds so far apart";

void read_limits(const Posterior& posterior, const EstimatorSettings& settings, Estimate& estimate) {
    estimate.leans_on_sd_max = posterior.leans_on_sd_max();
    if (settings.limits != LimitMethod::posterior) return;
    const auto limits = [&](auto quantile) {
        return Interval{quantile(1 - settings.confidence),
                        settings.upper_limits ? quantile(settings.confidence) : no_value};
    };
    estimate.ir_limits =
        limits([&](double chance) { return posterior.level_quantile(settings.ir_probability, chance); });
    estimate.ir50_limits = limits([&](double chance) { return posterior.level_quantile(0.5, chance); });
    estimate.sd_limits = limits([&](double chance) { return posterior.sd_quantile(chance); });
}

Prior prior_for(const Sample& sample, const EstimatorSettings& settings) {
    Prior prior = settings.prior;
    prior.median_low += sample.shift;
    prior.median_high += sample.shift;
    return prior;
}

Estimate posterior_medians(const Family& family, const Sample& sample, const EstimatorSettings& settings) {
    const Prior prior = prior_for(sample, settings);
    if (const std::string_view reason = posterior_obstacle(family, sample.groups, prior); !reason.empty())
        return Estimate::none(reason);
    const Posterior posterior(family, sample.groups, prior, settings.ir_probability);
    if (!posterior.is_settled()) return Estimate::none(unsettled);
    Estimate estimate = Estimate::from(posterior.central_curve(), 0);
    estimate.ir = posterior.level_quantile(settings.ir_probability, 0.5);
    read_limits(posterior, settings, estimate);
    return estimate;
}

}  // namespace

void add_posterior_limits(const Family& family, const Sample& sample, const EstimatorSettings& settings,
                          Estimate& estimate) {
    if (settings.limits != LimitMethod::posterior || !estimate.exists()) return;
    const Prior prior = prior_for(sample, settings);
    std::string_view reason = posterior_obstacle(family, sample.groups, prior);
    if (reason.empty()) {
        const Posterior posterior(family, sample.groups, prior, settings.ir_probability);
        if (posterior.is_settled()) return read_limits(posterior, settings, estimate);
        reason = unsettled;
    }
    estimate = Estimate::none(reason);
}

Estimate posterior_probit(const Sample& sample, const EstimatorSettings& settings) {
    return posterior_medians(normal_family, sample, settings);
}

Estimate posterior_logit(const Sample& sample, const EstimatorSettings& settings) {
    return posterior_medians(logistic_family, sample, settings);
}

}  // namespace guardsim
