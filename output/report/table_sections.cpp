// The pass probabilities, and the share that a programme keeps approved.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/proof_tables.hpp"
#include "output/report/findings.hpp"
#include "output/report/sections.hpp"
#include "output/report/sweep_charts.hpp"
#include "output/report/wording.hpp"
#include "output/rounding.hpp"

namespace guardsim::report {
namespace {

constexpr std::size_t most_rows = 32;
constexpr std::size_t most_axis_columns = 5;

struct Column {
    std::string heading;
    const Series* series;
};

bool has_other_guards(const Subject& subject) {
    return std::ranges::any_of(subject.all_plans(), [&](std::size_t plan) {
        return guard_names(subject.study, plan) != std::set<std::string>{""};
    });
}

/// One row a point, which the axes tell apart.
Table table_by_point(const Subject& subject, std::string title, const Indices& all_points,
                     const Indices& axes, std::span<const Column> columns,
                     const std::function<std::string(const Figure&)>& text) {
    const Results& results = subject.results;
    const Indices points = thinned(all_points, most_rows);
    const bool axes_apart = axes.size() <= most_axis_columns;
    Table table{std::move(title), {}, std::vector<Row>(points.size())};
    const auto add_column = [&](std::string heading, const std::function<Cell(std::size_t)>& cell) {
        table.columns.push_back(std::move(heading));
        for (std::size_t r = 0; r < points.size(); ++r) table.rows[r].push_back(cell(points[r]));
    };
    if (!axes_apart)
        add_column("Setting",
                   [&](std::size_t point) { return setting_text(subject.results.axes, point, axes); });
    for (const std::size_t a : axes_apart ? axes : Indices()) {
        add_column(capitalised(axis_name(results.axes[a])), [&](std::size_t point) {
            return axis_value(results.axes[a], index_on(results.axes, a, point));
        });
    }
    const auto truth = [&](std::size_t point) {
        return percent_text(results.truth[point].failure_probability);
    };
    if (std::ranges::count(table.columns, "Failure probability") == 0 &&
        std::ranges::any_of(points, [&](std::size_t point) { return truth(point) != truth(points.front()); }))
        add_column(
            has_other_guards(subject) ? "Failure probability of the main guard" : "Failure probability",
            truth);
    for (const VaryingGuard& guard : varying_guards(subject.study, points, subject.all_plans())) {
        table.columns.push_back(guard.example.name.empty() ? capitalised(guard.heading()) : guard.heading());
        for (std::size_t r = 0; r < points.size(); ++r)
            table.rows[r].emplace_back(std::isnan(guard.overall[r]) ? "" : percent_text(guard.overall[r]));
        table.notes.push_back(guard.note());
    }
    for (const Column& column : columns) {
        add_column(column.heading, [&](std::size_t point) {
            return Cell(column.series->figures[point].value, text(column.series->figures[point]));
        });
    }
    if (points.size() < all_points.size()) {
        table.notes.push_back(fmt::format("These are {} of {} points; the result file holds them all.",
                                          points.size(), with_commas(std::ssize(all_points))));
    }
    return table;
}

void add_acceptance(Page& page, const Subject& subject, const Indices& plans, const Indices& points,
                    const Indices& axes, const std::string& setting) {
    const int decimals = std::min(percent_decimals(subject.results.replications_held()) + 2, 3);
    const auto text = [&](const Figure& f) {
        return std::isnan(f.exact) ? with_decimals(f.value, decimals) : with_decimals(f.exact, 4);
    };
    std::vector<Column> columns;
    for (const std::size_t plan : plans)
        columns.push_back({subject.titles[plan], &subject.results.plans[plan].get(metrics::accept)});
    const std::size_t across = axes.size() > 2 ? 3 : 7;
    for (std::size_t first = 0; first < columns.size(); first += across) {
        page.table(table_by_point(
            subject,
            fmt::format("Probability of passing each test{}{}", setting.empty() ? "" : ", for " + setting,
                        first > 0 ? ", continued" : ""),
            points, axes, std::span(columns).subspan(first, std::min(across, columns.size() - first)), text));
    }
}

/// At a spread of points, since it can take two settings together to tie the shots, and at both ends of each
/// axis through the reference point.
bool has_independent_shots(const Subject& subject, std::size_t plan) {
    Indices points = thinned(first_indices(subject.results.points()), 256);
    for (std::size_t a = 0; a < subject.results.axes.size(); ++a) {
        for (const std::size_t point : thinned(along(subject.results.axes, a, subject.reference()), 2))
            points.push_back(point);
    }
    return std::ranges::none_of(points, [&](std::size_t point) {
        const Experiment experiment = subject.study.experiment(point, plan);
        return experiment.target().has_panel_effects() || experiment.rig.bias_sd > 0 ||
               experiment.plan_guard()->varies();
    });
}

/// For fixed-energy plans the binomial distribution gives what no sweep did.
Table binomial_table(const Subject& subject, const Indices& plans) {
    constexpr std::size_t most_tests = 8;
    std::vector<ProofTest> tests;
    for (const std::size_t index : plans) {
        const Experiment experiment = subject.study.experiment(subject.reference(), index);
        const PassFailTraits* const traits = experiment.plan->traits().pass_fail();
        if (traits == nullptr || !traits->is_proof_test || !has_independent_shots(subject, index)) continue;
        const ProofTest test{total_shots(traits->stages), traits->stages.back().accept};
        const auto is_same = [&](const ProofTest& other) {
            return other.shots == test.shots && other.allowed_failures == test.allowed_failures;
        };
        if (tests.size() < most_tests && std::ranges::none_of(tests, is_same)) tests.push_back(test);
    }
    if (tests.empty()) return {};
    Table table = pass_table(tests, {0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2});
    table.columns.front() = "Failure probability of one shot";
    table.make_row = [exact = table.make_row](std::size_t index) {
        Row row = exact(index);
        row.front() = percent_text(*row.front().number);
        return row;
    };
    table.notes.emplace_back(
        "These hold for any guard and rig whose shots fail independently with that probability.");
    return table;
}

std::vector<Column> retest_columns(const Subject& subject, std::size_t plan) {
    std::vector<Column> columns;
    for (const Series* series : subject.results.plans[plan].approvals())
        columns.push_back({std::to_string(columns.size() + 1), series});
    return columns;
}

/// A good guard and a bad one at each of the first settings, or else a spread of points.
Indices approval_points(const Subject& subject, const QualitySweep* sweep) {
    if (sweep == nullptr) return thinned(first_indices(subject.results.points()), 4);
    Indices points;
    for (const std::size_t s : thinned(first_indices(sweep->slices.size()), 3)) {
        const Slice& slice = sweep->slices[s];
        points.push_back(slice.points.front());
        points.push_back(slice.points[slice.borderline() > 0 ? slice.borderline() : 1]);
    }
    return points;
}

void add_approval_chart(Page& page, const Subject& subject, const Indices& all) {
    const Indices plans = drawn_plans(all);
    Chart chart{"approval", {}, plans_legend(subject, plans)};
    chart.panel_height = 150;
    const std::size_t axes = subject.results.axes.size();
    for (const std::size_t point : approval_points(subject, subject.sweep_of(plans.front()))) {
        Panel& panel =
            chart.panels.emplace_back(Panel{"", {"Re-tests so far"}, Scale::share("Still approved")});
        panel.x.whole = true;
        if (axes > 0) {
            panel.title = capitalised(setting_text(subject.results.axes, point, {axes - 1}));
            panel.subtitle = setting_text(subject.results.axes, point, first_indices(axes - 1));
        }
        for (const std::size_t plan : plans) {
            const std::vector<Column> columns = retest_columns(subject, plan);
            Series course;
            std::vector<Stop> stops;
            for (const std::size_t k : thinned(first_indices(columns.size()), 50)) {
                stops.push_back({static_cast<double>(k + 1), course.figures.size()});
                course.figures.push_back(columns[k].series->figures[point]);
            }
            add_series(panel, course, stops, Pen::nth(plan));
        }
    }
    page.figure(std::move(chart),
                joined({"The share of guards that passed the first test and are still approved after each "
                        "re-test, out of all that were submitted.",
                        undrawn_plans(all)}));
}

}  // namespace

void add_pass_tables(Page& page, const Subject& subject) {
    const Results& results = subject.results;
    Indices others = subject.all_plans();
    std::erase_if(others, [&](std::size_t plan) { return subject.sweep_of(plan) != nullptr; });
    const Table binomial = binomial_table(subject, others);
    if (results.axes.empty() && binomial.size() == 0) return;
    page.section("Pass probabilities");
    page.paragraph(fmt::format(
        "The chance that a guard is accepted, in the form of Table 2 of Horsfall, Ringrose and Watson "
        "(2008). Figures "
        "with four decimals are exact. Any others are simulated, with a standard error of at most {:.2g}.",
        0.5 / std::sqrt(static_cast<double>(results.replications_held()))));
    for (const QualitySweep& sweep : subject.sweeps()) {
        // Many plans leave room for one setting only.
        const bool first_only = sweep.plans.size() > most_plans_drawn && sweep.slices.size() > 1;
        for (const Slice& slice : std::span(sweep.slices).first(first_only ? 1 : sweep.slices.size()))
            add_acceptance(page, subject, sweep.plans, slice.points, {sweep.axis}, slice.setting);
        page.paragraph(first_only ? "The result file holds the other settings." : sweep.omission());
    }
    if (!results.axes.empty())
        add_acceptance(page, subject, others, first_indices(results.points()),
                       first_indices(results.axes.size()), "");
    page.table(binomial);
}

void add_programmes(Page& page, const Subject& subject) {
    Indices plans = subject.all_plans();
    std::erase_if(plans, [&](std::size_t plan) { return subject.study.plans[plan].retests == 0; });
    if (plans.empty()) return;
    page.section("Approval over the re-tests");
    if (std::ranges::any_of(plans, [&](std::size_t plan) { return subject.study.plans[plan].retests > 1; }))
        add_approval_chart(page, subject, plans);
    const Results& results = subject.results;
    for (const std::size_t plan : drawn_plans(plans)) {
        const std::vector<Column> all = retest_columns(subject, plan);
        std::vector<Column> columns;
        for (const std::size_t k : thinned(first_indices(all.size()), results.axes.size() > 2 ? 4 : 10))
            columns.push_back(all[k]);
        page.table(table_by_point(
            subject, fmt::format("Share still approved after each re-test: {}", subject.titles[plan]),
            first_indices(results.points()), first_indices(results.axes.size()), columns,
            [&](const Figure& f) { return share_text(f, subject.results); }));
    }
}

}  // namespace guardsim::report
