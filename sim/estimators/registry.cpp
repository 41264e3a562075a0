// Every estimator: its declaration, and one line in the table.
#include "sim/estimators/estimator.hpp"

namespace guardsim {

using EstimateOne = Estimate(const Sample&, const EstimatorSettings&);

EstimateOne highest_pass, midpoint, balanced_mean, next_level, dixon_mood, posterior_probit, posterior_logit;
EstimateAll probit, logit, log_probit, weibull, penalized_probit, penalized_logit, binned_normal;

namespace {

template <EstimateOne* estimate>
void each(std::span<const Sample> samples, const EstimatorSettings& settings, std::span<Estimate> estimates) {
    for (std::size_t i = 0; i < samples.size(); ++i) estimates[i] = estimate(samples[i], settings);
}

using enum Estimator::Yield;

constexpr Estimator likelihood_fit(std::string_view name, EstimateAll* estimate, const Family& family,
                                   bool penalized = false) {
    return {name, estimate, likelihood, Estimator::Need::nothing, &family, penalized};
}

constexpr Estimator posterior_fit(std::string_view name, EstimateAll* estimate, const Family& family) {
    Estimator estimator = likelihood_fit(name, estimate, family);
    estimator.is_posterior = true;
    return estimator;
}

constexpr std::array estimators{
    Estimator{"highest-pass", each<highest_pass>, number},
    Estimator{"midpoint", each<midpoint>, number},
    likelihood_fit("probit", probit, normal_family),
    likelihood_fit("logit", logit, logistic_family),
    likelihood_fit("log-probit", log_probit, lognormal_family),
    likelihood_fit("weibull", weibull, weibull_family),
    likelihood_fit("penalized-probit", penalized_probit, normal_family, true),
    likelihood_fit("penalized-logit", penalized_logit, logistic_family, true),
    posterior_fit("posterior-probit", each<posterior_probit>, normal_family),
    posterior_fit("posterior-logit", each<posterior_logit>, logistic_family),
    Estimator{"binned-normal", binned_normal, curve},
    Estimator{"dixon-mood", each<dixon_mood>, spread, Estimator::Need::step},
    Estimator{"balanced-mean", each<balanced_mean>, number},
    Estimator{"next-level", each<next_level>, number, Estimator::Need::next_level},
};

}  // namespace

std::span<const Estimator> all_estimators() { return estimators; }

std::vector<std::string_view> estimator_names() {
    std::vector<std::string_view> names(estimators.size());
    std::ranges::transform(estimators, names.begin(), &Estimator::name);
    return names;
}

const Estimator* find_estimator(std::string_view name) {
    for (const Estimator& estimator : estimators) {
        if (estimator.name == name) return &estimator;
    }
    return nullptr;
}

const Estimator& maximum_likelihood_estimator(const Family& family) {
    return *std::ranges::find_if(estimators, [&](const Estimator& estimator) {
        return estimator.family != nullptr && estimator.family->name == family.name && !estimator.penalized &&
               !estimator.is_posterior;
    });
}

}  // namespace guardsim
