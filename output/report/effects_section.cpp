#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "output/report/findings.hpp"
#include "output/report/sections.hpp"
#include "output/report/sweep_charts.hpp"
#include "output/report/wording.hpp"
#include "output/rounding.hpp"

namespace guardsim::report {
namespace {

constexpr std::size_t most_panels = 6;

std::string change_text(double change, int decimals) {
    const std::string text = with_decimals(100 * change, decimals);
    return change > 0 && text.find_first_of("123456789") != std::string::npos ? "+" + text : text;
}

/// Where an axis is at its first value and the guard's quality at the reference.
Indices starts_of(const Subject& subject, std::size_t axis) {
    const std::vector<Axis>& axes = subject.results.axes;
    Indices starts = first_indices(subject.results.points());
    std::erase_if(starts, [&](std::size_t point) {
        if (index_on(axes, axis, point) != 0) return true;
        if (subject.sweeps().empty()) return false;
        const std::size_t quality = subject.sweeps().front().axis;
        return index_on(axes, quality, point) != index_on(axes, quality, subject.reference());
    });
    return starts;
}

Table effects_table(const Subject& subject, const Indices& axes) {
    const Results& results = subject.results;
    const int decimals = std::min(percent_decimals(results.replications_held()), 1);
    Table table{"What each setting does to acceptance, from its first value to its last",
                {"Setting", "Plan", "At the first", "At the last", "Change (points)"}};
    if (axes.size() > 1) table.columns.emplace_back("Over all other settings");
    bool any_unclear = false;
    for (const std::size_t a : axes) {
        const Axis& axis = results.axes[a];
        const Indices line = along(subject.results.axes, a, subject.reference());
        const Indices starts = starts_of(subject, a);
        std::string name = fmt::format("{}: {} to {}", capitalised(axis_name(axis)), axis_value(axis, 0),
                                       axis_value(axis, axis.size() - 1));
        for (const std::size_t plan : drawn_plans(subject.all_plans())) {
            const std::vector<Figure>& accept = results.plans[plan].get(metrics::accept).figures;
            const auto change = [&](std::size_t start) {
                return best_value(accept[start + line.back() - line.front()]) - best_value(accept[start]);
            };
            const auto [least, most] = std::ranges::minmax(starts, {}, change);
            if (std::max(-change(least), change(most)) < 1e-9) continue;
            const Figure& first = accept[line.front()];
            const Figure& last = accept[line.back()];
            const bool unclear = std::abs(change(line.front())) <
                                 std::hypot(Uncertain::of_share(first, results.replications_held()).error,
                                            Uncertain::of_share(last, results.replications_held()).error);
            any_unclear |= unclear;
            Row& row = table.rows.emplace_back(
                Row{std::exchange(name, {}), subject.titles[plan],
                    Cell(first.value, share_text(first, subject.results)),
                    Cell(last.value, share_text(last, subject.results)),
                    Cell(change(line.front()),
                         change_text(change(line.front()), decimals) + (unclear ? "*" : ""))});
            if (axes.size() > 1)
                row.emplace_back(change(most), range_text(change_text(change(least), decimals),
                                                          change_text(change(most), decimals)));
        }
    }
    table.notes.push_back(joined(
        {any_unclear ? "* Within the Monte Carlo error." : "",
         "A plan is not listed under a setting whose first and last values give it the same acceptance.",
         undrawn_plans(subject.all_plans())}));
    return table;
}

std::vector<Item> largest_effects(const Subject& subject, const Indices& axes) {
    std::vector<Item> items;
    const std::int64_t replications = subject.results.replications_held();
    for (const std::size_t plan : drawn_plans(subject.all_plans())) {
        const std::vector<Figure>& accept = subject.results.plans[plan].get(metrics::accept).figures;
        const Uncertain start = Uncertain::of_share(accept[subject.reference()], replications);
        const auto change = [&](std::size_t point) {
            return std::abs(best_value(accept[point]) - start.value);
        };
        const auto farthest = [&](std::size_t axis) {
            return std::ranges::max(along(subject.results.axes, axis, subject.reference()), {}, change);
        };
        const std::size_t axis =
            std::ranges::max(axes, {}, [&](std::size_t a) { return change(farthest(a)); });
        const std::size_t point = farthest(axis);
        if (change(point) <=
            1e-9 + std::hypot(start.error, Uncertain::of_share(accept[point], replications).error))
            continue;
        if (share_text(accept[point], subject.results) ==
            share_text(accept[subject.reference()], subject.results))
            continue;
        items.push_back(
            {subject.titles[plan] + ".", fmt::format("The largest change found from one setting alone comes "
                                                     "with {}: acceptance goes from {} to {}.",
                                                     setting_text(subject.results.axes, point, {axis}),
                                                     share_text(accept[subject.reference()], subject.results),
                                                     share_text(accept[point], subject.results))});
    }
    return items;
}

/// The panels share a scale that is no wider than their figures need.
void add_panels(Page& page, const Subject& subject, Chart chart, const std::string& caption) {
    double high = 0;
    for (const Panel& panel : chart.panels) high = std::max(high, settled_y(panel).high);
    for (Panel& panel : chart.panels) panel.y.high = std::min(high, 1.0);
    chart.legend = plans_legend(subject, drawn_plans(subject.all_plans()));
    chart.panel_height = chart.panels.size() > 2 ? 130 : 200;
    page.figure(std::move(chart), joined({caption, undrawn_plans(subject.all_plans())}));
}

Panel acceptance_panel(const Subject& subject, std::size_t axis, std::size_t point) {
    return plans_panel(subject, drawn_plans(subject.all_plans()), metrics::accept,
                       {"Tests that accept", true, false, 0}, axis, point);
}

void add_grid(Page& page, const Subject& subject, const Indices& axes) {
    const auto length = [&](std::size_t a) { return subject.results.axes[a].values.size(); };
    const bool first_runs = length(axes[0]) >= length(axes[1]);
    const std::size_t across = axes[first_runs ? 1 : 0];
    const Indices starts = along(subject.results.axes, across, subject.reference());
    Chart chart{"settings"};
    for (const std::size_t start : thinned(starts, most_panels)) {
        chart.panels.push_back(acceptance_panel(subject, axes[first_runs ? 0 : 1], start));
        chart.panels.back().title = capitalised(setting_text(subject.results.axes, start, {across}));
    }
    add_panels(page, subject, std::move(chart),
               joined({"How often each plan accepts, as the two settings vary.",
                       starts.size() > most_panels
                           ? fmt::format("The plots show {} of {} values.", most_panels, starts.size())
                           : ""}));
}

void add_one_at_a_time(Page& page, const Subject& subject, const Indices& axes) {
    for (std::size_t first = 0; first < axes.size(); first += most_panels) {
        Chart chart{"settings"};
        for (std::size_t i = first; i < std::min(first + most_panels, axes.size()); ++i)
            chart.panels.push_back(acceptance_panel(subject, axes[i], subject.reference()));
        add_panels(
            page, subject, std::move(chart),
            axes.size() > 1
                ? "How often each plan accepts, as one setting varies and the others keep their first values."
                : "How often each plan accepts, as the setting varies.");
    }
}

}  // namespace

void add_effects(Page& page, const Subject& subject) {
    const bool has_quality = !subject.sweeps().empty();
    const std::size_t quality = has_quality ? subject.sweeps().front().axis : subject.results.axes.size();
    const Indices axes = axes_that_matter(subject.results, subject.all_plans(), quality);
    std::vector<std::string> idle;
    for (std::size_t a = 0; a < subject.results.axes.size(); ++a) {
        const Axis& axis = subject.results.axes[a];
        if (a != quality && axis.size() > 1 && !std::ranges::binary_search(axes, a))
            idle.push_back("the " + axis_name(axis));
    }
    if (axes.empty() && idle.empty()) return;
    page.subsection("What each setting does to the verdict");
    if (!idle.empty()) page.paragraph(fmt::format("No plan's verdicts change with {}.", listed(idle)));
    if (axes.empty()) return;
    if (has_quality)
        page.paragraph(fmt::format("Here the guard is held at {}.",
                                   setting_text(subject.results.axes, subject.reference(), {quality})));
    if (axes.size() > 1) page.items(largest_effects(subject, axes));
    // One axis of two values is told whole by the table.
    if (axes.size() == 2) {
        add_grid(page, subject, axes);
    } else if (axes.size() > 2 || subject.results.axes[axes[0]].size() > 2) {
        add_one_at_a_time(page, subject, axes);
    }
    page.table(effects_table(subject, axes));
}

}  // namespace guardsim::report
