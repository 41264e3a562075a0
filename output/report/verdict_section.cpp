#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/report/findings.hpp"
#include "output/report/sections.hpp"
#include "output/report/sweep_charts.hpp"
#include "output/report/wording.hpp"

namespace guardsim::report {
namespace {

constexpr std::size_t most_lines_apart = 8;

/// Of the plans' figures over the slices that are shown.
struct Extent {
    double low = infinity;
    double high = -infinity;
    bool all_exact = true;
};

Extent extent(const Subject& subject, std::span<const Slice> slices, const Indices& plans,
              const Metric& metric) {
    Extent found;
    for (const std::size_t plan : plans) {
        const Series& series = subject.results.plans[plan].get(metric);
        for (const Slice& slice : slices) {
            for (const std::size_t point : slice.points) {
                const Figure& figure = series.figures[point];
                found = {std::fmin(found.low, figure.value), std::fmax(found.high, figure.value),
                         found.all_exact && !std::isnan(figure.exact)};
            }
        }
    }
    return found;
}

Panel slice_panel(const Subject& subject, const QualitySweep& sweep, const Slice& slice, const Indices& plans,
                  const Metric& metric, const Scale& y) {
    Panel panel = plans_panel(subject, plans, metric, y, sweep.axis, slice.points.front());
    // A long setting takes two lines.
    const std::size_t cut = slice.setting.size() > 46 ? slice.setting.rfind(", ", 46) : std::string::npos;
    panel.title = capitalised(slice.setting.substr(0, cut));
    if (cut != std::string::npos) panel.subtitle = slice.setting.substr(cut + 2);
    if (panel.x.percent) {
        if (sweep.guard.empty()) panel.x.label = "Failure probability of the guard";
        if (const GuardQuality quality = sweep.quality(subject.study, slice.points.front()); quality.varies())
            panel.x.label = "Failure probability in " + quality.central_words();
        if (slice.ir_probability >= slice.probabilities.front() &&
            slice.ir_probability <= slice.probabilities.back())
            panel.x_rules.push_back({slice.ir_probability, reference_pen});
    }
    return panel;
}

Chart slices_chart(const Subject& subject, const QualitySweep& sweep, const Indices& plans, std::string name,
                   const Metric& metric, const Scale& y) {
    Chart chart{std::move(name), {}, plans_legend(subject, plans)};
    for (const Slice& slice : sweep.slices)
        chart.panels.push_back(slice_panel(subject, sweep, slice, plans, metric, y));
    if (!chart.panels.front().x_rules.empty())
        chart.legend.push_back({"Just meets the requirement", reference_pen});
    if (chart.panels.size() > 4) chart.panel_height = 160;
    return chart;
}

std::string exact_lines(const Subject& subject, const QualitySweep& sweep, const Indices& plans) {
    std::vector<std::string> exact;
    for (const std::size_t plan : plans) {
        if (extent(subject, sweep.slices, {plan}, metrics::accept).all_exact)
            exact.push_back("“" + subject.titles[plan] + "”");
    }
    if (exact.empty()) return {};
    if (exact.size() == plans.size()) return "The lines join exact values.";
    if (exact.size() > 5) return "The lines join exact values wherever there are any.";
    return fmt::format("The lines join exact values for {}.", listed(exact));
}

void add_oc(Page& page, const Subject& subject, const QualitySweep& sweep, const Indices& plans) {
    const Scale accepted = Scale::share("Tests that accept");
    Chart chart = slices_chart(subject, sweep, plans, "oc", metrics::accept, accepted);
    if (chart.panels.size() == 1) chart.panel_height = 320;
    const std::string what =
        "Operating characteristic (OC): how often each plan accepts the guard. An ideal plan would "
        "accept every good guard and no bad one. Markers are simulated, with a band of two standard "
        "errors that may be thinner than the line.";
    page.figure(std::move(chart), joined({what, exact_lines(subject, sweep, plans),
                                          "Between the points, a line only guides the eye.",
                                          undrawn_plans(sweep.plans), sweep.omission()}));
    if (plans.size() <= most_lines_apart) return;
    Chart groups{"oc-groups", {}, plans_legend(subject, plans)};
    groups.panel_height = 160;
    const Slice& slice = sweep.slices.front();
    constexpr std::size_t group = 5;
    for (std::size_t first = 0; first < plans.size(); first += group) {
        const std::span some = std::span(plans).subspan(first, std::min(group, plans.size() - first));
        groups.panels.push_back(
            slice_panel(subject, sweep, slice, {some.begin(), some.end()}, metrics::accept, accepted));
    }
    page.figure(std::move(groups), "The same OC curves, five plans at a time.");
}

void add_undecided(Page& page, const Subject& subject, const QualitySweep& sweep, Indices plans) {
    constexpr double visible = 0.001;
    const double most = extent(subject, sweep.slices, plans, metrics::undecided).high;
    if (most < visible) {
        page.paragraph(
            most > 0
                ? "At the points drawn, no plan was left undecided in more than 0.1% of the simulated tests."
                : "At the points drawn, every simulated test ended in acceptance or rejection.");
        return;
    }
    const std::size_t left_out = std::erase_if(plans, [&](std::size_t plan) {
        return extent(subject, sweep.slices, {plan}, metrics::undecided).high < visible;
    });
    if (std::ranges::all_of(plans, [&](std::size_t plan) {
            const Extent share = extent(subject, sweep.slices, {plan}, metrics::undecided);
            return share.high - share.low < visible;
        })) {
        return page.paragraph(
            "How often a plan is left undecided hardly depends on the guard; the findings give each plan's "
            "share.");
    }
    page.figure(slices_chart(subject, sweep, plans, "undecided", metrics::undecided,
                             {"Tests undecided", true, false, 0, most}),
                joined({"How often a plan ends with no verdict.",
                        left_out > 0 ? "The plans not drawn stay below 0.1%." : ""}));
}

void add_shots(Page& page, const Subject& subject, const QualitySweep& sweep, const Indices& plans) {
    const bool varies = std::ranges::any_of(plans, [&](std::size_t plan) {
        return std::ranges::any_of(sweep.slices, [&](const Slice& slice) {
            const Extent shots = extent(subject, {&slice, 1}, {plan}, specimens_metric(subject));
            return shots.high > 1.01 * shots.low;
        });
    });
    if (!varies)
        return page.paragraph(
            "The mean number of panels that a plan uses changes by 1% at most from guard to guard.");
    const Scale y{"Mean panels used", false, false, 0,
                  extent(subject, sweep.slices, plans, specimens_metric(subject)).high};
    page.figure(slices_chart(subject, sweep, plans, "shots", specimens_metric(subject), y),
                &specimens_metric(subject) == &metrics::mean_shots
                    ? "The mean number of shots, each of which uses up a panel."
                    : "The mean number of panels begun.");
}

void add_verdict_bars(Page& page, const Subject& subject, const Indices& all) {
    Chart chart{"verdicts", {{"", Scale::share("Share of tests")}}};
    chart.notes_heading = "Panels";
    const Indices plans = drawn_plans(all);
    for (const std::size_t plan : plans) {
        chart.rows.push_back(subject.titles.fitted_to(plan, 280));
        chart.row_notes.push_back(
            shots_text(subject.results.plans[plan].at(subject.reference(), specimens_metric(subject))));
    }
    struct Part {
        const Metric& metric;
        const char* name;
        std::string_view colour;
    };
    std::vector<double> filled(plans.size());
    for (const Part& part : {Part{metrics::accept, "Accepted", colour::blue},
                             Part{metrics::undecided, "Undecided", colour::pale},
                             Part{metrics::reject, "Rejected", colour::orange}}) {
        Layer bars{Layer::Kind::bars, {part.colour, Dash::solid, Marker::none, 9}, {}};
        for (std::size_t row = 0; row < plans.size(); ++row) {
            const double share =
                best_value(subject.results.plans[plans[row]].at(subject.reference(), part.metric));
            if (share > 0.0005)
                bars.data.push_back({no_value, static_cast<double>(row), filled[row], filled[row] + share});
            filled[row] += share;
        }
        if (!bars.data.empty()) chart.legend.push_back({part.name, bars.pen});
        chart.panels.front().layers.push_back(std::move(bars));
    }
    page.figure(std::move(chart),
                joined({fmt::format("The verdicts of each plan and the mean panels that it uses{}.",
                                    at_reference_text(subject)),
                        undrawn_plans(all)}));
}

}  // namespace

void add_verdicts(Page& page, const Subject& subject) {
    page.section("How often each plan accepts");
    for (const QualitySweep& sweep : subject.sweeps()) {
        if (!sweep.guard.empty()) page.subsection("The plans that shoot guard " + sweep.guard);
        const Indices plans = drawn_plans(sweep.plans);
        add_oc(page, subject, sweep, plans);
        add_undecided(page, subject, sweep, plans);
        add_shots(page, subject, sweep, plans);
    }
    Indices others = subject.all_plans();
    std::erase_if(others, [&](std::size_t plan) { return subject.sweep_of(plan) != nullptr; });
    if (others.empty()) return;
    if (!subject.sweeps().empty()) page.subsection("The plans that shoot other guards");
    page.paragraph(
        "An operating-characteristic (OC) curve runs from good guards to bad ones, and needs a sweep of the "
        "guard's "
        "failure probability. There is none here, so these are the verdicts on one guard.");
    add_verdict_bars(page, subject, others);
}

}  // namespace guardsim::report
