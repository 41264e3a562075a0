#include "sim/tally/figures.hpp"

#include <algorithm>
#include <cmath>

namespace guardsim {

PlanShape PlanShape::of(const Experiment& experiment) {
    const Plan& plan = *experiment.plan;
    PlanShape shape{plan.name, {}, std::nullopt, plan.traits().retests()};
    for (const Target& target : experiment.targets()) {
        if (target.shots_per_panel > 1) shape.panels = Panels::counted;
        shape.truth_varies |= target.guard->varies() && !std::isnan(experiment.requirement.level);
    }
    if (plan.estimation) {
        shape.estimators = plan.estimation->estimators;
        shape.limits = plan.estimation->settings.limits;
    }
    shape.has_stop_rule = plan.has_stop_rule();
    shape.records = plan.traits().records;
    return shape;
}

void PlanShape::widen(const PlanShape& other) {
    retests = std::max(retests, other.retests);
    panels = std::max(panels, other.panels);
    truth_varies |= other.truth_varies;
}

bool PlanShape::has_limits(const Estimator& estimator, std::size_t quantity) const {
    return estimator.has_limits(limits) && (quantity != sd_index || limits == LimitMethod::posterior);
}

void for_each_figure(const PlanShape& shape, const PlanFigures& figures,
                     const std::function<void(const MetricName&, const Figure&)>& visit) {
    MetricName name;
    const auto emit = [&](const Metric& metric, const Figure& figure, const std::string& own_name = {}) {
        name.name = own_name.empty() ? metric.name : own_name;
        name.metric = &metric;
        visit(name, figure);
    };
    for (std::size_t i = 0; i < verdict_count; ++i) emit(metrics::verdicts[i], figures.verdicts[i]);
    emit(metrics::mean_shots, figures.mean_shots);
    emit(metrics::sd_shots, figures.sd_shots);
    emit(metrics::max_shots, figures.max_shots);
    if (shape.panels != PlanShape::Panels::unreported) emit(metrics::mean_panels, figures.mean_panels);
    if (shape.has_stop_rule) emit(metrics::stop_unmet, figures.stop_unmet);
    if (shape.truth_varies) {
        emit(metrics::bad_given_accept, figures.bad_given_accept);
        emit(metrics::good_given_reject, figures.good_given_reject);
    }
    for (int k = 0; k < shape.retests; ++k)
        emit(metrics::approved_after, figures.approved_after[k], metrics::approved_after.numbered(k + 1));
    for (std::size_t r = 0; r < shape.records.size(); ++r) {
        emit(metrics::record, figures.records[r].mean, shape.records[r]);
        emit(metrics::record_missing, figures.records[r].missing,
             shape.records[r] + std::string(metrics::record_missing.name));
    }

    for (std::size_t e = 0; e < shape.estimators.size(); ++e) {
        const Estimator& estimator = *shape.estimators[e];
        name = {estimator.name, {}, {}};
        emit(metrics::no_estimate, figures.estimators[e].no_estimate);
        if (estimator.uses_posterior(shape.limits))
            emit(metrics::leans_on_sd_max, figures.estimators[e].leans_on_sd_max);
        for (std::size_t q = 0; q < (estimator.has_sd() ? 3U : 2U); ++q) {
            const QuantityFigures& f = figures.estimators[e].quantities[q];
            name.quantity = quantity_names[q];
            emit(metrics::bias, f.bias);
            emit(metrics::empirical_sd, f.empirical_sd);
            emit(metrics::rmse, f.rmse);
            emit(metrics::median_bias, f.median_bias);
            emit(metrics::q05, f.q05);
            emit(metrics::q95, f.q95);
            emit(metrics::overstated, f.overstated);
            emit(metrics::largest_error_share, f.largest_error_share);
            if (shape.has_limits(estimator, q)) {
                emit(metrics::coverage, f.coverage);
                emit(metrics::unbounded, f.unbounded);
                emit(metrics::median_lower, f.median_lower);
            }
            if (q == ir_index) emit(metrics::failure_at_estimate, figures.estimators[e].failure_at_estimate);
        }
    }
}

std::size_t figure_count(const PlanShape& shape) {
    std::size_t count = 0;
    for_each_figure(shape, PlanFigures(shape), [&](const MetricName&, const Figure&) { ++count; });
    return count;
}

std::size_t figure_index(const PlanShape& shape, const Metric& metric) {
    std::size_t index = 0;
    bool found = false;
    for_each_figure(shape, PlanFigures(shape), [&](const MetricName& name, const Figure&) {
        found |= name.name == metric.name;
        index += found ? 0 : 1;
    });
    return index;
}

}  // namespace guardsim
