#include "output/report/sweep_charts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/report/findings.hpp"
#include "output/report/wording.hpp"

namespace guardsim::report {
namespace {

constexpr std::size_t most_stops = 80;
constexpr std::size_t most_markers = 25;

/// As 0.001, 0.002, 0.005, ... 0.5 is: its middle value lies nearer the geometric mean of its ends.
bool looks_logarithmic(std::vector<double> values) {
    std::ranges::sort(values);
    const double low = values.front();
    const double high = values.back();
    if (!(low > 0) || high < 20 * low) return false;
    const double middle = values[(values.size() - 1) / 2];
    return middle < (std::sqrt(low * high) + (low + high) / 2) / 2;
}

}  // namespace

Scale axis_scale(const Axis& axis) {
    Scale scale{capitalised(axis_name(axis)), is_probability(axis)};
    if (axis.units != "1" && axis.units != "shots") scale.label += " (" + axis.units + ")";
    scale.words = axis.words;
    if (!axis.words.empty()) return scale;
    scale.logarithmic = axis.logarithmic || looks_logarithmic(axis.values);
    scale.whole =
        !scale.percent && std::ranges::all_of(axis.values, [](double v) { return v == std::round(v); });
    return scale;
}

std::vector<Stop> stops_along(const Subject& subject, std::size_t axis, std::size_t point) {
    const Axis& values = subject.results.axes[axis];
    const Indices points = along(subject.results.axes, axis, point);
    const auto x = [&](std::size_t i) {
        return values.words.empty() ? values.values[i] : static_cast<double>(i);
    };
    Indices order = first_indices(points.size());
    std::ranges::sort(order, {}, x);
    std::vector<Stop> stops;
    for (const std::size_t i : thinned(order, most_stops)) stops.push_back({x(i), points[i]});
    return stops;
}

void add_series(Panel& panel, const Series& series, const std::vector<Stop>& stops, const Pen& pen) {
    using enum Layer::Kind;
    const bool of_words = !panel.x.words.empty();
    Layer errors{of_words ? y_ranges : y_band, {pen.colour}, {}};
    Layer curve{line, pen, {}};
    Layer simulated{markers, pen, {}};
    for (const auto [x, point] : stops) {
        const Figure& f = series.figures[point];
        errors.data.push_back({x, f.value, f.value - 2 * f.mcse, f.value + 2 * f.mcse});
        curve.data.push_back({x, best_value(f)});
    }
    for (const std::size_t i : thinned(first_indices(stops.size()), most_markers))
        simulated.data.push_back({stops[i].x, series.figures[stops[i].point].value});
    panel.layers.insert(panel.layers.begin(), std::move(errors));
    if (!of_words) panel.layers.push_back(std::move(curve));
    panel.layers.push_back(std::move(simulated));
}

Panel plans_panel(const Subject& subject, const Indices& plans, const Metric& metric, const Scale& y,
                  std::size_t axis, std::size_t point) {
    Panel panel{"", axis_scale(subject.results.axes[axis]), y};
    const std::vector<Stop> stops = stops_along(subject, axis, point);
    for (const std::size_t plan : plans)
        add_series(panel, subject.results.plans[plan].get(metric), stops, Pen::nth(plan));
    return panel;
}

std::vector<LegendEntry> plans_legend(const Subject& subject, const Indices& plans) {
    std::vector<LegendEntry> legend;
    for (const std::size_t plan : plans)
        legend.push_back({subject.titles.fitted_to(plan, plans.size() > 4 ? 250 : 550), Pen::nth(plan)});
    return legend;
}

const Metric& specimens_metric(const Subject& subject) {
    return std::ranges::any_of(subject.results.plans, &PlanResults::shares_panels) ? metrics::mean_panels
                                                                                   : metrics::mean_shots;
}

Indices drawn_plans(Indices plans) {
    plans.resize(std::min(plans.size(), most_plans_drawn));
    return plans;
}

std::string undrawn_plans(const Indices& plans) {
    if (plans.size() <= most_plans_drawn) return {};
    return fmt::format("Only the first {} of {} plans are drawn.", most_plans_drawn, plans.size());
}

}  // namespace guardsim::report
