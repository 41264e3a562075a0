// The metrics of one plan at one sweep point, and their public names.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "sim/plan/plan.hpp"
#include "sim/tally/metrics.hpp"

namespace guardsim {

struct Figure {
    double value = no_value;  // simulated
    double mcse = no_value;   // its Monte Carlo standard error
    double exact = no_value;
};

/// Which metrics a plan has. It is the same at every point of a sweep.
struct PlanShape {
    std::string name;
    std::vector<const Estimator*> estimators;
    std::optional<LimitMethod> limits;
    int retests = 0;  // the most at any point

    enum class Panels { unreported, one_a_shot, counted };  // the first only in files of format 1
    Panels panels = Panels::one_a_shot;
    bool has_stop_rule = false;
    bool truth_varies = false;  // between replications, against a required level
    std::vector<std::string> records{};

    bool has_limits(const Estimator& estimator, std::size_t quantity) const;

    static PlanShape of(const Experiment& experiment);
    /// Takes in the shape of the same plan at another point.
    void widen(const PlanShape& other);
};

enum QuantityIndex : std::size_t { ir_index, ir50_index, sd_index };
inline constexpr std::array<std::string_view, 3> quantity_names{quantities::ir, quantities::ir50,
                                                                quantities::sd};

/// One quantity of one estimate, beside its truth.
struct Score {
    double error;
    double lower;  // its lower limit
    double truth;
};
inline Score score(const Estimate& estimate, const Truth& truth, std::size_t quantity) {
    if (quantity == ir_index) return {estimate.ir - truth.ir, estimate.ir_limits.lower, truth.ir};
    if (quantity == ir50_index) return {estimate.ir50 - truth.ir50, estimate.ir50_limits.lower, truth.ir50};
    return {estimate.sd - truth.sd, estimate.sd_limits.lower, truth.sd};
}

struct QuantityFigures {
    Figure bias, empirical_sd, rmse, median_bias, q05, q95, overstated, largest_error_share;
    Figure coverage, unbounded, median_lower;
};

struct EstimatorFigures {
    Figure no_estimate, leans_on_sd_max, failure_at_estimate;
    std::array<QuantityFigures, 3> quantities;
};

struct RecordFigures {
    Figure mean, missing;
};

struct PlanFigures {
    std::array<Figure, 3> verdicts;  // in the order of Verdict
    Figure mean_shots, sd_shots, max_shots, mean_panels, stop_unmet, bad_given_accept, good_given_reject;
    std::vector<Figure> approved_after;
    std::vector<RecordFigures> records;
    std::vector<EstimatorFigures> estimators;

    explicit PlanFigures(const PlanShape& shape)
        : approved_after(shape.retests), records(shape.records.size()), estimators(shape.estimators.size()) {}
};

struct MetricName {
    std::string_view estimator;  // empty for a metric of the plan
    std::string_view quantity;   // empty for a metric of the plan or of the estimator
    std::string_view name;       // the metric's, with any number; valid only during the visit
    const Metric* metric = nullptr;
};

/// Visits the figures that a plan of this shape has, always in the same order.
void for_each_figure(const PlanShape& shape, const PlanFigures& figures,
                     const std::function<void(const MetricName&, const Figure&)>& visit);

std::size_t figure_count(const PlanShape& shape);

/// The place in that order of the first figure of this metric.
std::size_t figure_index(const PlanShape& shape, const Metric& metric);

}  // namespace guardsim
