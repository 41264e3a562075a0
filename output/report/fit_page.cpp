#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "output/escape.hpp"
#include "output/fit_judgement.hpp"
#include "output/report/report.hpp"
#include "output/report/subject.hpp"
#include "output/report/wording.hpp"
#include "output/summary.hpp"

namespace guardsim::report {
namespace {

using enum Layer::Kind;

constexpr std::size_t most_markers = 200;
constexpr std::size_t most_rows = 60;

std::string level_label(const std::string& unit) {
    return unit == "J"    ? "Impact energy (J)"
           : unit.empty() ? "Level, as in the log"
                          : fmt::format("Level ({})", unit);
}

Layer curve_layer(const Curve& curve, const Pen& pen, double low, double high) {
    constexpr int steps = 200;
    Layer layer{line, pen, {}};
    for (int i = 0; i <= steps; ++i) {
        const double level = std::lerp(low, high, static_cast<double>(i) / steps);
        layer.data.push_back({level, curve.cdf(level)});
    }
    return layer;
}

class FitCharts {
public:
    explicit FitCharts(const LogFit& fit)
        : fit_(fit), groups_(fit.sample.sorted()), tail_(std::min(fit.settings.ir_probability / 10, 0.001)) {
        for (std::size_t e = 0; e < fit.estimates.size(); ++e) {
            if (!fit.estimates[e].curve) continue;
            curves_.push_back(e);
            if (band_.empty() && fit.estimators[e]->has_limits(fit.settings.limits)) find_band(e);
        }
    }

    void add_whole(Page& page) const {
        const ShotSummary& shots = fit_.sample.summary;
        const double room = shots.range() > 0 ? shots.range() / 8 : std::abs(shots.highest()) / 10;
        const double low = std::min(shots.lowest() - room, lowest_ir() - room / 2);
        Chart chart = curves("fit", low, shots.highest() + room, Scale::share("Shots that fail"));
        const std::string markers_are = add_shots(chart);
        page.figure(
            std::move(chart),
            joined({markers_are, curves_.empty() ? "No curve could be drawn from these estimators." : "",
                    band_text()}));
    }

    void add_tail(Page& page) const {
        if (curves_.empty()) return;
        const double probability = fit_.settings.ir_probability;
        const double top = std::max(0.5, (1 + probability) / 2);
        double low = infinity;
        double high = -infinity;
        for (const std::size_t e : curves_) {
            low = std::min(low, fit_.estimates[e].curve->quantile(tail_));
            high = std::max(high, fit_.estimates[e].curve->quantile(top));
        }
        if (std::isfinite(band_lower_))
            low = std::max(std::min(low, band_lower_ - (high - low) / 8), low - 2 * (high - low));
        Chart chart = curves("fit-tail", low, high, {"Shots that fail", true, true, tail_, top});
        const Pen ir_pen{colour::black, Dash::solid, Marker::none, 0.8};
        const Pen lowest_pen{colour::grey, Dash::dotted, Marker::none, 1.4};
        Panel& panel = chart.panels.front();
        panel.y_rules.push_back({probability, ir_pen});
        chart.legend.push_back({fmt::format("{} fail: the IR", percent_text(probability)), ir_pen});
        if (const double lowest = fit_.sample.summary.lowest(); lowest >= panel.x.low && lowest <= high) {
            panel.x_rules.push_back({lowest, lowest_pen});
            chart.legend.push_back({"Lowest level tested", lowest_pen});
        }
        page.figure(std::move(chart),
                    "The low tail magnified, on a logarithmic scale. So few shots fail here that the "
                    "curves rest on their assumed shape more than on the shots.");
    }

private:
    /// The limits of the level at each failure probability, just as they are found for the IR.
    void find_band(std::size_t e) {
        banded_ = e;
        band_lower_ = fit_.estimates[e].ir_limits.lower;
        constexpr int steps = 40;
        const double reach = std::log(2 / tail_);
        EstimatorSettings settings = fit_.settings;
        for (int i = 0; i <= steps; ++i) {
            settings.ir_probability =
                1 / (1 + std::exp(std::lerp(reach, -reach, static_cast<double>(i) / steps)));
            const Interval limits = fit_.estimators[e]->estimate(fit_.sample, settings).ir_limits;
            band_.push_back({no_value, settings.ir_probability, limits.lower, limits.upper});
        }
    }

    std::string band_text() const {
        if (band_.empty()) return {};
        return fmt::format(
            "The band belongs to the {} curve: at each failure probability it runs from the lower to the "
            "upper one-sided "
            "{} limit of the level. Where it reaches the edge it goes on, and may be unbounded.",
            fit_.estimators[banded_]->name, percent_text(fit_.settings.confidence));
    }

    /// But not so far down that the shots shrink to a dot.
    double lowest_ir() const {
        const ShotSummary& shots = fit_.sample.summary;
        double lowest = shots.lowest();
        for (const std::size_t e : curves_) lowest = std::min(lowest, fit_.estimates[e].ir);
        return std::max(lowest, shots.lowest() - 2 * shots.range());
    }

    Chart curves(std::string name, double low, double high, const Scale& y) const {
        if (fit_.sample.summary.lowest() >= 0 && high > 0) low = std::max(low, 0.0);
        Panel panel{"", {level_label(fit_.unit), false, false, low, high}, y};
        Chart chart{std::move(name)};
        chart.panel_height = 260;
        if (!band_.empty()) panel.layers.push_back({x_band, Pen::nth(banded_), band_});
        for (const std::size_t e : curves_) {
            const Estimate& estimate = fit_.estimates[e];
            panel.layers.push_back(curve_layer(*estimate.curve, Pen::nth(e), low, high));
            Pen pen = Pen::nth(e);
            if (y.logarithmic) {
                panel.layers.push_back({markers, pen, {{estimate.ir, fit_.settings.ir_probability}}});
            } else {
                pen.marker = Marker::none;
            }
            chart.legend.push_back({std::string(fit_.estimators[e]->name), pen});
        }
        chart.panels.push_back(std::move(panel));
        return chart;
    }

    /// Says what the markers are.
    std::string add_shots(Chart& chart) const {
        const ShotSummary& shots = fit_.sample.summary;
        const bool as_shares = shots.passes() + shots.failures() >= 2 * static_cast<double>(groups_.size());
        Layer shares{markers, {colour::black, Dash::none, Marker::square}, {}};
        Layer passes{markers, {colour::black, Dash::none, Marker::open_circle}, {}};
        Layer failures{markers, {colour::black, Dash::none, Marker::triangle}, {}};
        for (const std::size_t i : thinned(first_indices(groups_.size()), most_markers)) {
            const ShotGroup& group = groups_[i];
            if (as_shares) shares.data.push_back({group.level, group.failures / group.shots});
            if (!as_shares && group.passes() > 0) passes.data.push_back({group.level, 0});
            if (!as_shares && group.failures > 0) failures.data.push_back({group.level, 1});
        }
        for (const auto& [text, layer] :
             {std::pair{"Share that failed", &shares}, {"Pass", &passes}, {"Failure", &failures}}) {
            if (layer->data.empty()) continue;
            chart.legend.push_back({text, layer->pen});
            chart.panels.front().layers.push_back(*layer);
        }
        return joined({as_shares ? "The share of shots that failed at each level."
                                 : "The shots: passes along the bottom and failures along the top.",
                       groups_.size() > most_markers
                           ? fmt::format("Only {} of the {} levels are marked; the fits use them all.",
                                         most_markers, groups_.size())
                           : ""});
    }

    const LogFit& fit_;
    std::vector<ShotGroup> groups_;
    double tail_;     // the lowest failure probability drawn
    Indices curves_;  // the estimates that have one
    std::size_t banded_ = 0;
    double band_lower_ = no_value;  // at the IR
    std::vector<Datum> band_;
};

Table shots_table(const LogFit& fit) {
    Table table{"The shots as they were read, by level",
                {fit.unit.empty() ? "Level" : fmt::format("Level ({})", fit.unit), "Shots", "Failures"}};
    for (const ShotGroup& group : fit.sample.sorted()) {
        table.rows.push_back({Cell(group.level, fmt::format("{:.6g}", group.level)),
                              Cell::fixed(group.shots, 0), Cell::fixed(group.failures, 0)});
    }
    return table;
}

Table with_headings(Table table) {
    for (std::string& heading : table.columns) heading = capitalised(heading);
    return table;
}

void add_command(Page& page, const std::vector<std::string>& command) {
    page.section("How to reproduce this");
    page.paragraph(fmt::format("This page was made by guardsim {}, with:", program_version()));
    std::vector<std::string> words{"guardsim"};
    for (const std::string& word : std::span(command).subspan(1)) words.push_back(escape::shell(word));
    page.code(joined(words));
}

/// Each series' shots, and its own curve from the first estimator that gives any.
void add_series_chart(Page& page, const std::vector<LogFit>& all, const std::string& named_by) {
    constexpr std::size_t most_series = 12;
    const auto series = std::span(all).first(std::min(all.size(), most_series));
    const auto has_curve = [&](std::size_t e) {
        return std::ranges::any_of(series,
                                   [&](const LogFit& fit) { return fit.estimates[e].curve.has_value(); });
    };
    std::size_t e = 0;
    while (e + 1 < all[0].estimators.size() && !has_curve(e)) ++e;
    double low = infinity;
    double high = -infinity;
    for (const LogFit& fit : series) {
        low = std::min(low, fit.sample.summary.lowest());
        high = std::max(high, fit.sample.summary.highest());
    }
    const double room = high > low ? (high - low) / 8 : std::abs(high) / 10 + 1;
    low = low >= 0 ? std::max(low - room, 0.0) : low - room;
    high += room;

    Chart chart{"series"};
    chart.panel_height = 300;
    Panel panel{"", {level_label(all[0].unit), false, false, low, high}, Scale::share("Shots that fail")};
    bool is_thinned = false;
    for (std::size_t s = 0; s < series.size(); ++s) {
        const Estimate& estimate = series[s].estimates[e];
        const std::vector<ShotGroup> groups = series[s].sample.sorted();
        is_thinned |= groups.size() > most_markers;
        Layer shares{markers, Pen::nth(s), {}};
        for (const std::size_t i : thinned(first_indices(groups.size()), most_markers))
            shares.data.push_back({groups[i].level, groups[i].failures / groups[i].shots});
        if (estimate.curve) panel.layers.push_back(curve_layer(*estimate.curve, Pen::nth(s), low, high));
        panel.layers.push_back(std::move(shares));
        chart.legend.push_back({series[s].name + (estimate.curve ? "" : " (no curve)"), Pen::nth(s)});
    }
    chart.panels.push_back(std::move(panel));
    page.figure(
        std::move(chart),
        joined({fmt::format("Series by {}. Markers are the share of shots that failed at a level, "
                            "and lines each series' own {} curve.",
                            named_by, all[0].estimators[e]->name),
                is_thinned ? fmt::format("At most {} levels of a series are marked.", most_markers) : "",
                all.size() > most_series ? fmt::format("Only the first {} series are drawn.", most_series)
                                         : ""}));
}

/// What the first comparison's tests say, at the 5% level.
std::string comparison_text(const Comparison& comparison) {
    const auto finding = [](const RatioTest& test, std::string_view what) -> std::string {
        if (std::isnan(test.p)) return "";
        return test.p < 0.05 ? fmt::format("The series differ in {} (p = {:.2g}).", what, test.p)
                             : fmt::format(
                                   "The shots show no clear difference in {} (p = {:.2g}), which does not "
                                   "prove that there is none.",
                                   what, test.p);
    };
    const SeriesComparison& result = comparison.result;
    if (!result.missing.empty())
        return fmt::format(
            "No {} curves with a common sd were found, so there is no shift in IR50 to give: {}.",
            comparison.estimator->name, result.missing);
    if (std::isnan(result.shift_test.p))
        return "The search for one curve through all the series did not converge, so the shift is not "
               "tested.";
    return joined({finding(result.shift_test, "IR50"), finding(result.sd_test, "sd"),
                   fmt::format("That is by {} fits, with a p below 0.05 taken as a difference.",
                               comparison.estimator->name)});
}

}  // namespace

Page fit_page(const LogFit& fit, const std::vector<std::string>& command) {
    const std::vector<std::string> heading = fit_heading(fit);
    const std::string name = std::filesystem::path(fit.name).filename().string();
    Page page("Impact resistance from " + name, heading.front().substr(fit.name.size() - name.size()));
    for (const std::string& warning : fit.warnings) page.notice(capitalised(warning));

    if (fit.proof) page.section("What the shots prove");
    for (const std::string& sentences : limit_statement(fit)) page.paragraph(sentences);

    page.section("The shots and the fitted curves");
    page.paragraph(joined({heading.begin() + 1, heading.end()}));
    const FitCharts charts(fit);
    charts.add_whole(page);
    charts.add_tail(page);

    page.section("The estimates");
    page.paragraph(
        fmt::format("The impact resistance (ir) is the level at which {} of shots fail, and ir50 the "
                    "level at which half do; sd "
                    "is the standard deviation of the resistance. A claim about the guard should rest on the "
                    "posterior's lower limit.",
                    percent_text(fit.settings.ir_probability)));
    page.table(with_headings(fit_table(fit)));
    page.table(with_headings(goodness_table(fit)));
    if (fit.sample.groups.size() <= most_rows) page.table(shots_table(fit));

    add_command(page, command);
    return page;
}

Page series_page(const SeriesFit& fit, const std::vector<std::string>& command) {
    const std::vector<std::string> heading = series_heading(fit);
    const std::string name = std::filesystem::path(fit.name).filename().string();
    Page page("The series of " + name + " compared", heading.front().substr(fit.name.size() - name.size()));
    for (const std::string& warning : series_warnings(fit)) page.notice(capitalised(warning));

    if (!fit.comparisons.empty()) {
        page.section("Whether the series differ");
        page.paragraph(joined(
            {fmt::format("The series are by {}.", fit.named_by), comparison_text(fit.comparisons.front())}));
        page.table(with_headings(shift_table(fit)));
        page.table(with_headings(test_table(fit)));
    }
    page.section("The shots and the fitted curves");
    add_series_chart(page, fit.series, fit.named_by);
    page.section("The estimates");
    page.table(with_headings(series_table(fit)));
    page.section("How the log was read");
    for (const std::string& line : std::span(heading).subspan(1)) page.paragraph(line);
    add_command(page, command);
    return page;
}

}  // namespace guardsim::report
