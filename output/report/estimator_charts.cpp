#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "output/report/findings.hpp"
#include "output/report/sections.hpp"
#include "output/report/sweep_charts.hpp"
#include "output/report/wording.hpp"

namespace guardsim::report {
namespace {

using enum Layer::Kind;

constexpr std::size_t most_rows = 36;
constexpr Pen zero_pen{colour::black, Dash::solid, Marker::none, 0.8};

struct Entry {
    std::size_t plan;
    std::string estimator;
};

Datum error_range(const PlanResults& plan, std::size_t point, std::string_view estimator,
                  std::string_view quantity) {
    const auto value = [&](const Metric& metric) {
        return plan.at(point, metric, estimator, quantity).value;
    };
    return {no_value, value(metrics::median_bias), value(metrics::q05), value(metrics::q95)};
}

/// One wild estimator would squeeze all the others into a dot. Says whether a range was cut.
bool limit_scale(Scale& scale, const Panel& panel) {
    std::vector<double> reaches;
    double low = 0;
    double high = 0;
    for (const Layer& layer : panel.layers) {
        for (const Datum& d : layer.data) {
            if (std::isnan(d.low) || std::isnan(d.high)) continue;
            reaches.push_back(std::max(-d.low, d.high));
            low = std::min(low, d.low);
            high = std::max(high, d.high);
        }
    }
    if (reaches.empty()) return false;
    std::ranges::sort(reaches);
    const double limit = 10 * reaches[(reaches.size() - 1) / 2];
    if (!(limit > 0)) return false;
    if (low < -limit) scale.low = -limit;
    if (high > limit) scale.high = limit;
    return low < -limit || high > limit;
}

const char* cut_notice(bool cut) { return cut ? "A range that reaches the edge goes on beyond it." : ""; }

/// One row an estimator that has the metric, with its share of tests without an estimate.
std::vector<Entry> add_rows(Chart& chart, const Subject& subject, const Metric& metric,
                            std::string& omission) {
    std::vector<Entry> entries;
    for (const std::size_t plan : subject.estimating_plans()) {
        for (std::string& estimator : subject.results.plans[plan].estimators()) {
            if (subject.results.plans[plan].find(metric, estimator, quantities::ir) != nullptr)
                entries.push_back({plan, std::move(estimator)});
        }
    }
    if (entries.size() > most_rows) {
        omission = fmt::format("These are the first {} of {} estimators; the table has all.", most_rows,
                               entries.size());
        entries.resize(most_rows);
    }
    chart.notes_heading = "No estimate";
    for (const auto& [plan, estimator] : entries) {
        chart.rows.push_back(subject.titles.fitted_to(plan, 200) + " · " + estimator);
        const Figure& missing =
            subject.results.plans[plan].at(subject.reference(), metrics::no_estimate, estimator);
        chart.row_notes.push_back(share_text({missing.value, missing.mcse}, subject.results));
    }
    return entries;
}

void add_error_rows(Page& page, const Subject& subject) {
    Chart chart{"errors"};
    std::string omission;
    const std::vector<Entry> entries = add_rows(chart, subject, metrics::median_bias, omission);
    bool cut = false;
    for (const auto& [quantity, name] :
         {std::pair{quantities::ir, "IR"}, std::pair{quantities::ir50, "IR50"}}) {
        Panel& panel = chart.panels.emplace_back(
            Panel{fmt::format("Against the true {}", name), {with_unit("Error", subject.results.unit)}});
        panel.x_rules.push_back({0, zero_pen});
        for (std::size_t row = 0; row < entries.size(); ++row) {
            const auto& [plan, estimator] = entries[row];
            Datum range = error_range(subject.results.plans[plan], subject.reference(), estimator, quantity);
            range.x = std::exchange(range.y, static_cast<double>(row));
            panel.layers.push_back({x_ranges, {Pen::nth(plan).colour}, {range}});
            panel.layers.push_back({markers, Pen::nth(plan), {{range.x, range.y}}});
        }
        cut |= limit_scale(panel.x, panel);
    }
    page.figure(
        std::move(chart),
        joined({fmt::format("The median error (marker) and the range from 5% to 95% of tests (line){}. "
                            "To the right of zero, the guard is overstated.",
                            at_reference_text(subject)),
                cut_notice(cut), omission}));
}

/// The error of each plan's first estimator at its stops, beside its share without an estimate.
void add_error_course(Page& page, const Subject& subject, std::string name, const Scale& x,
                      const Indices& plans, const std::vector<std::vector<Stop>>& stops,
                      const std::string& caption) {
    Panel errors{"", x, {with_unit("Error of the IR", subject.results.unit)}};
    errors.y_rules.push_back({0, zero_pen});
    Panel missing{"", x, {"No estimate", true, false, 0}};
    double most_missing = 0;
    const bool has_room_for_ranges =
        plans.size() <= 4 || std::ranges::all_of(stops, [](const auto& own) { return own.size() <= 12; });
    for (std::size_t i = 0; i < plans.size(); ++i) {
        const PlanResults& plan = subject.results.plans[plans[i]];
        const std::string estimator = plan.estimators().front();
        const Pen pen = Pen::nth(plans[i]);
        std::vector<Datum> ranges;
        for (const auto [at, point] : stops[i]) {
            ranges.emplace_back(error_range(plan, point, estimator, quantities::ir)).x = at;
            most_missing = std::fmax(most_missing, plan.at(point, metrics::no_estimate, estimator).value);
        }
        const bool as_band = ranges.size() > 1 && plans.size() <= 4 && ranges.front().x != ranges.back().x;
        if (has_room_for_ranges)
            errors.layers.insert(errors.layers.begin(), {as_band ? y_band : y_ranges, {pen.colour}, ranges});
        errors.layers.push_back({line, pen, ranges});
        if (ranges.size() <= 25) errors.layers.push_back({markers, pen, ranges});
        add_series(missing, plan.get(metrics::no_estimate, estimator), stops[i], pen);
    }
    const bool cut = limit_scale(errors.y, errors);
    Chart chart{std::move(name), {errors}, plans_legend(subject, plans)};
    chart.panel_height = 170;
    if (most_missing >= 0.001) chart.panels.push_back(missing);
    page.figure(std::move(chart),
                joined({caption,
                        fmt::format("It shows the median{} of each plan's first estimator.",
                                    has_room_for_ranges ? " and the range from 5% to 95%" : ""),
                        most_missing >= 0.001 ? "" : "Fewer than 0.1% of tests gave no estimate.",
                        cut_notice(cut), undrawn_plans(subject.estimating_plans())}));
}

void add_error_by_shots(Page& page, const Subject& subject, const Indices& plans) {
    const std::vector<Axis>& axes = subject.results.axes;
    std::vector<std::vector<Stop>> stops;
    double fewest = infinity;
    double most = 0;
    for (const std::size_t index : plans) {
        const PlanResults& plan = subject.results.plans[index];
        const auto shots = [&](std::size_t point) { return best_value(plan.at(point, metrics::mean_shots)); };
        std::vector<Stop>& own = stops.emplace_back(1, Stop{0, subject.reference()});
        for (std::size_t a = 0; a < axes.size() && own.size() == 1; ++a) {
            if (axes[a].units != "shots" && !axes[a].key.ends_with(".series")) continue;
            const std::vector<Stop> line_of_shots = stops_along(subject, a, subject.reference());
            if (shots(line_of_shots.front().point) != shots(line_of_shots.back().point)) own = line_of_shots;
        }
        for (Stop& stop : own) {
            stop.x = shots(stop.point);
            fewest = std::min(fewest, stop.x);
            most = std::max(most, stop.x);
        }
    }
    if (most < 1.1 * fewest) return;
    const bool shares_panels = std::ranges::any_of(subject.results.plans, &PlanResults::shares_panels);
    std::map<double, int> taken;
    bool any_moved = false;
    for (std::vector<Stop>& own : stops) {
        const int before = own.size() == 1 ? taken[own.front().x]++ : 0;
        own.front().x += 0.012 * most * before;
        any_moved |= before > 0;
    }
    add_error_course(
        page, subject, "error-by-shots", {shares_panels ? "Mean shots" : "Mean panels used", false, false, 0},
        plans, stops,
        joined({shares_panels ? "The error against the shots fired." : "The error against the panels used.",
                any_moved ? "Plans that use equally many are drawn a little apart." : ""}));
}

void add_error_by_quality(Page& page, const Subject& subject, Indices plans) {
    if (subject.sweeps().empty()) return;
    const QualitySweep& sweep = subject.sweeps().front();
    std::erase_if(plans, [&](std::size_t plan) { return subject.sweep_of(plan) != &sweep; });
    if (plans.empty()) return;
    const std::vector<Stop> stops = stops_along(subject, sweep.axis, subject.reference());
    const bool moves = std::ranges::any_of(plans, [&](std::size_t index) {
        const PlanResults& plan = subject.results.plans[index];
        const Datum usual = error_range(plan, subject.reference(), plan.estimators().front(), quantities::ir);
        return std::ranges::any_of(stops, [&](const Stop& stop) {
            const Datum other = error_range(plan, stop.point, plan.estimators().front(), quantities::ir);
            const double shift = std::abs(other.y - usual.y) + std::abs(other.low - usual.low) +
                                 std::abs(other.high - usual.high);
            return !(shift <= 0.05 * (usual.high - usual.low));
        });
    });
    if (!moves)
        return page.paragraph(
            "The errors of each plan's first estimator hardly change from the best guard of the sweep to the "
            "worst.");
    const std::string& setting = sweep.slices.front().setting;
    add_error_course(
        page, subject, "error-by-quality", axis_scale(subject.results.axes[sweep.axis]), plans,
        std::vector(plans.size(), stops),
        fmt::format("How the error depends on the guard{}.", setting.empty() ? "" : ", for " + setting));
}

}  // namespace

void add_error_charts(Page& page, const Subject& subject) {
    const Indices plans = drawn_plans(subject.estimating_plans());
    add_error_rows(page, subject);
    add_error_by_shots(page, subject, plans);
    add_error_by_quality(page, subject, plans);
}

void add_coverage_chart(Page& page, const Subject& subject) {
    Chart chart{"coverage"};
    std::string omission;
    const std::vector<Entry> entries = add_rows(chart, subject, metrics::coverage, omission);
    const Pen promise_pen{colour::black, Dash::solid, Marker::none, 1.2};
    const Pen found_pen{colour::blue, Dash::none, Marker::circle};
    Layer promised{y_ranges, promise_pen, {}};
    Layer covered{markers, found_pen, {}};
    Layer errors{x_ranges, {colour::blue}, {}};
    Layer unbounded{bars, {colour::orange}, {}};
    for (const auto& [index, estimator] : entries) {
        const PlanResults& plan = subject.results.plans[index];
        const auto row = static_cast<double>(covered.data.size());
        const Figure& coverage = plan.at(subject.reference(), metrics::coverage, estimator, quantities::ir);
        const double confidence =
            subject.study.experiment(subject.reference(), index).plan->estimation->settings.confidence;
        promised.data.push_back({confidence, row, row - 0.5, row + 0.5});
        covered.data.push_back({coverage.value, row});
        errors.data.push_back(
            {coverage.value, row, coverage.value - 2 * coverage.mcse, coverage.value + 2 * coverage.mcse});
        const double share =
            plan.at(subject.reference(), metrics::unbounded, estimator, quantities::ir).value;
        if (share > 0) unbounded.data.push_back({no_value, row, 0, share});
    }
    chart.panels = {{"Limit at or below the true IR",
                     {"Coverage", true, false, no_value, 1},
                     {},
                     {promised, errors, covered}}};
    if (!unbounded.data.empty())
        chart.panels.push_back({"Limit unbounded", {"Share of limits", true, false, 0}, {}, {unbounded}});
    chart.legend = {{"Coverage found", found_pen}, {"Coverage promised", promise_pen}};
    page.figure(
        std::move(chart),
        joined({fmt::format(
                    "The lower confidence limit of the IR{}. Left of the promise, a limit is too hopeful.",
                    at_reference_text(subject)),
                unbounded.data.empty() ? "No limit was unbounded."
                                       : "An unbounded limit counts as covering, but says nothing.",
                omission}));
}

}  // namespace guardsim::report
