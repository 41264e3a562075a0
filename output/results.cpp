#include "output/results.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "sim/input_error.hpp"

namespace guardsim {

std::string_view program_version() { return GUARDSIM_VERSION; }

const Series* PlanResults::find(const Metric& metric, std::string_view estimator,
                                std::string_view quantity) const {
    const auto found = std::ranges::find_if(series, [&](const Series& s) {
        return s.metric == metric.name && s.estimator == estimator && s.quantity == quantity;
    });
    return found != series.end() ? &*found : nullptr;
}

const Series& PlanResults::get(const Metric& metric, std::string_view estimator,
                               std::string_view quantity) const {
    const Series* found = find(metric, estimator, quantity);
    if (found == nullptr)
        throw InputError(
            fmt::format("the result file is damaged: plan {} lacks the metric {}", name, metric.name));
    return *found;
}

std::vector<const Series*> PlanResults::approvals() const {
    std::vector<const Series*> all;
    for (const Series& s : series) {
        if (s.metric.starts_with(metrics::approved_after.name)) all.push_back(&s);
    }
    return all;
}

const Series& PlanResults::specimens() const {
    const Series* const panels = find(metrics::mean_panels);
    return panels != nullptr ? *panels : get(metrics::mean_shots);
}

bool PlanResults::shares_panels() const {
    return !std::ranges::equal(
        specimens().figures, get(metrics::mean_shots).figures,
        [](const Figure& panels, const Figure& shots) { return !(panels.value < shots.value); });
}

std::vector<std::string> PlanResults::estimators() const {
    std::vector<std::string> names;
    for (const Series& s : series) {
        if (s.metric == metrics::no_estimate.name) names.push_back(s.estimator);
    }
    return names;
}

std::string Results::part_notice() const {
    if (shard.is_whole()) return {};
    return fmt::format(
        "This is only a part of the study: shard {} of {}. Its figures rest on that share of the "
        "replications; guardsim merge joins the shards.",
        shard.index + 1, shard.count);
}

void take_figures(const Study& study, const StudyState& state, Results& results) {
    results.seed = study.seed;
    results.replications = study.replications;
    results.tallies = state.tallies;
    results.unit = study.experiment(0, 0).rig.unit;
    results.plans.clear();
    const std::size_t stride = study.figures_per_point();
    std::size_t offset = 0;
    for (std::size_t p = 0; p < study.plans.size(); ++p) {
        const std::shared_ptr<const Plan> plan = study.experiment(0, p).plan;
        PlanResults& out = results.plans.emplace_back();
        out.name = plan->name;
        out.label = plan->label;
        out.kind = plan->kind;
        out.description = plan->describe(results.unit);
        if (study.plans[p].limits) {
            out.limits = limit_method_names[static_cast<std::size_t>(*plan->estimation->settings.limits)];
            out.confidence = plan->estimation->settings.confidence;
        }
        for_each_figure(
            study.plans[p], PlanFigures(study.plans[p]), [&](const MetricName& name, const Figure&) {
                out.series.push_back({std::string(name.estimator), std::string(name.quantity),
                                      std::string(name.name), name.metric->units(results.unit.symbol),
                                      std::vector<Figure>(study.points), std::string(name.metric->meaning)});
                for (std::size_t point = 0; point < study.points; ++point)
                    out.series.back().figures[point] = state.figures[point * stride + offset];
                ++offset;
            });
    }
}

Study with_metrics_of(const Results& results, Study study) {
    for (std::size_t p = 0; p < std::min(study.plans.size(), results.plans.size()); ++p) {
        if (results.plans[p].find(metrics::mean_panels) == nullptr)
            study.plans[p].panels = PlanShape::Panels::unreported;
        if (results.plans[p].find(metrics::stop_unmet) == nullptr) study.plans[p].has_stop_rule = false;
        if (results.plans[p].find(metrics::bad_given_accept) == nullptr) study.plans[p].truth_varies = false;
    }
    return study;
}

StudyState state_of(const Results& results) {
    StudyState state;
    state.tallies = results.tallies;
    for (std::size_t point = 0; point < results.points(); ++point) {
        for (const PlanResults& plan : results.plans) {
            for (const Series& series : plan.series) state.figures.push_back(series.figures[point]);
        }
    }
    return state;
}

std::string combined_arithmetic(const std::string& a, const std::string& b) {
    return a.empty() || a == b ? b : "mixed";
}

bool is_dominated(double largest_error_share, std::int64_t replications) {
    // Of n normal errors, the largest makes up about 2 ln(n)/n of the sum of squares.
    return largest_error_share > std::max(0.02, 50 / static_cast<double>(replications));
}

}  // namespace guardsim
