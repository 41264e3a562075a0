#include "scenarios/estimation_reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "sim/size_limits.hpp"

namespace guardsim {

std::vector<const Estimator*> read_estimators(Section& plan, const EstimatingTraits& traits) {
    std::vector<const Estimator*> estimators;
    constexpr std::string_view key = "estimators";
    for (const Node& item : plan.list(key)) {
        const Estimator* estimator = &all_estimators()[plan.choice_of(item, key, estimator_names())];
        if (std::ranges::find(estimators, estimator) != estimators.end())
            plan.refuse_value(item, key, "it is listed twice");
        if (estimator->need == Estimator::Need::step && !traits.step && !traits.is_scripted)
            plan.refuse_value(item, key, "it needs a staircase's even steps");
        if (estimator->need == Estimator::Need::next_level && !traits.has_next_level)
            plan.refuse_value(item, key, "this kind of plan has no next level");
        estimators.push_back(estimator);
    }
    return estimators;
}

Prior read_prior(Section& section) {
    Prior prior;
    if (section.has("sd_min")) prior.sd_min = section.spread("sd_min", Sign::positive);
    if (section.has("sd_max")) prior.sd_max = section.spread("sd_max", Sign::positive);
    if (const std::string fault = prior.fault(); !fault.empty()) section.refuse("sd_min", fault);
    return prior;
}

Estimation read_estimation(Section& plan, std::string_view default_estimator, const EstimatingTraits& traits,
                           const Requirement& requirement) {
    Estimation estimation;
    estimation.estimators = plan.has("estimators") ? read_estimators(plan, traits)
                                                   : std::vector{find_estimator(default_estimator)};
    estimation.margin = plan.spread_or("margin", Sign::any, 0);
    if (plan.has("guess_error")) estimation.guess_error = plan.spread("guess_error", Sign::not_negative);

    EstimatorSettings& settings = estimation.settings;
    settings.ir_probability = requirement.ir_probability;
    settings.step = traits.step;
    if (plan.has("bin_width")) settings.bin_width = plan.spread("bin_width", Sign::positive);
    if (plan.has("min_count"))
        settings.min_count = static_cast<int>(plan.integer("min_count", 1, size_limit::shots));
    if (plan.has("balanced_count"))
        settings.balanced_count = static_cast<int>(plan.integer("balanced_count", 1, size_limit::shots));

    if (plan.has("limits")) {
        settings.limits = static_cast<LimitMethod>(plan.choice("limits", limit_method_names));
        if (std::ranges::none_of(estimation.estimators,
                                 [&](const Estimator* one) { return one->has_limits(settings.limits); })) {
            plan.refuse("limits", std::ranges::any_of(estimation.estimators, &Estimator::is_posterior)
                                      ? "a posterior estimator has only the limits \"posterior\""
                                      : "only likelihood fits, such as probit, have limits");
        }
    }
    if (plan.has("confidence")) settings.confidence = plan.probability("confidence", true);
    if (settings.confidence <= 0.5) plan.refuse("confidence", "is one-sided, and must be above 0.5");
    if (settings.limits == LimitMethod::posterior && settings.confidence > Prior::highest_confidence)
        plan.refuse("confidence",
                    fmt::format("is above the posterior's limit of {}", Prior::highest_confidence));
    settings.prior = traits.prior ? *traits.prior : read_prior(plan);
    if (!traits.prior && !estimation.uses_posterior() && (settings.prior.sd_min || settings.prior.sd_max))
        plan.warn(settings.prior.sd_min ? "sd_min" : "sd_max",
                  "changes nothing, since neither the limits nor an estimator is the posterior's");

    constexpr std::array<std::string_view, 2> deciders{"estimate", "lower-limit"};
    estimation.decide_on_lower_limit = plan.has("decide_on") && plan.choice("decide_on", deciders) == 1;
    if (estimation.decide_on_lower_limit && !estimation.estimators.front()->has_limits(settings.limits)) {
        plan.refuse("decide_on", "needs the key limits, and a likelihood fit as the first estimator");
    }
    return estimation;
}

}  // namespace guardsim
