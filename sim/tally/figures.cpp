#include "sim/tally/figures.hpp"

namespace guardsim {

PlanShape PlanShape::of(const Plan& plan) {
    if (!plan.estimation) return {plan.name, {}, false, plan.traits().retests()};
    return {plan.name, plan.estimation->estimators, plan.estimation->settings.limits.has_value(), 0};
}

void for_each_figure(const PlanShape& shape, const PlanFigures& figures,
                     const std::function<void(const MetricName&, const Figure&)>& visit) {
    MetricName name;
    const auto emit = [&](std::string_view metric, std::string_view units, const Figure& figure) {
        name.metric = metric;
        name.units = units;
        visit(name, figure);
    };
    emit("accept", "1", figures.verdicts[0]);
    emit("reject", "1", figures.verdicts[1]);
    emit("undecided", "1", figures.verdicts[2]);
    emit("mean_shots", "shots", figures.mean_shots);
    emit("sd_shots", "shots", figures.sd_shots);
    emit("max_shots", "shots", figures.max_shots);
    for (int k = 0; k < shape.retests; ++k)
        emit("approved_after_" + std::to_string(k + 1), "1", figures.approved_after[k]);

    for (std::size_t e = 0; e < shape.estimators.size(); ++e) {
        const Estimator& estimator = *shape.estimators[e];
        name = {estimator.name, {}, {}, {}};
        emit("no_estimate", "1", figures.estimators[e].no_estimate);
        for (std::size_t q = 0; q < (estimator.has_sd() ? 3U : 2U); ++q) {
            const QuantityFigures& f = figures.estimators[e].quantities[q];
            name.quantity = quantity_names[q];
            emit("bias", "J", f.bias);
            emit("empirical_sd", "J", f.empirical_sd);
            emit("rmse", "J", f.rmse);
            emit("median_bias", "J", f.median_bias);
            emit("q05", "J", f.q05);
            emit("q95", "J", f.q95);
            emit("overstated", "1", f.overstated);
            emit("largest_error_share", "1", f.largest_error_share);
            if (shape.limits && estimator.has_limits() && q != sd_index) {
                emit("coverage", "1", f.coverage);
                emit("unbounded", "1", f.unbounded);
                emit("median_lower", "J", f.median_lower);
            }
            if (q == ir_index) emit("failure_at_estimate", "1", figures.estimators[e].failure_at_estimate);
        }
    }
}

std::size_t figure_count(const PlanShape& shape) {
    std::size_t count = 0;
    for_each_figure(shape, PlanFigures(shape), [&](const MetricName&, const Figure&) { ++count; });
    return count;
}

std::size_t figure_index(const PlanShape& shape, std::string_view metric) {
    std::size_t index = 0;
    bool found = false;
    for_each_figure(shape, PlanFigures(shape), [&](const MetricName& name, const Figure&) {
        found |= name.metric == metric;
        index += found ? 0 : 1;
    });
    return index;
}

}  // namespace guardsim
