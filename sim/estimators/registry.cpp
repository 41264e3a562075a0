// Every estimator: its declaration, and one line in the table.
#include "sim/estimators/estimator.hpp"

namespace guardsim {

using EstimateOne = Estimate(const Sample&, const EstimatorSettings&);

EstimateOne highest_pass, midpoint, balanced_mean, next_level, dixon_mood, binned_normal, penalized_probit,
    penalized_logit;
EstimateAll probit, logit, log_probit, weibull;

namespace {

template <EstimateOne* estimate>
void each(std::span<const Sample> samples, const EstimatorSettings& settings, std::span<Estimate> estimates) {
    for (std::size_t i = 0; i < samples.size(); ++i) estimates[i] = estimate(samples[i], settings);
}

using enum Estimator::Yield;

constexpr std::array estimators{
    Estimator{"highest-pass", each<highest_pass>, number},
    Estimator{"midpoint", each<midpoint>, number},
    Estimator{"probit", probit, likelihood},
    Estimator{"logit", logit, likelihood},
    Estimator{"log-probit", log_probit, likelihood},
    Estimator{"weibull", weibull, likelihood},
    Estimator{"penalized-probit", each<penalized_probit>, likelihood},
    Estimator{"penalized-logit", each<penalized_logit>, likelihood},
    Estimator{"binned-normal", each<binned_normal>, curve},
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

}  // namespace guardsim
