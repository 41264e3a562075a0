#include <fmt/format.h>

#include <algorithm>

#include "output/estimator_tables.hpp"
#include "output/quality_axis.hpp"
#include "output/report/sections.hpp"
#include "output/report/wording.hpp"

namespace guardsim::report {
namespace {

/// With more than two axes to tell its rows apart, a table is too wide for the page.
Results at_reference(const Subject& subject) {
    const Results& all = subject.results;
    Results one;
    one.replications = all.replications_held();
    one.unit = all.unit;
    one.ir_probability = ir_probability_at(all, subject.reference());
    one.truth = {all.truth[subject.reference()]};
    for (const PlanResults& plan : all.plans) {
        PlanResults& kept = one.plans.emplace_back(PlanResults{
            plan.name, plan.label, plan.kind, plan.description, plan.limits, plan.confidence, {}});
        if (!plan.limits.empty()) {
            const Experiment there = subject.study.experiment(subject.reference(), one.plans.size() - 1);
            kept.confidence = there.plan->estimation->settings.confidence;
        }
        for (const Series& s : plan.series)
            kept.series.push_back(
                {s.estimator, s.quantity, s.metric, s.units, {s.figures[subject.reference()]}});
    }
    return one;
}

std::vector<Table> summary_error_tables(const Subject& subject) {
    constexpr std::size_t most_rows = 40;
    const Results& results = subject.results;
    std::vector<Table> tables = estimator_tables(results);
    const std::size_t other_axes = results.axes.size() - (quality_axis(results) ? 1 : 0);
    if (results.axes.empty() || (other_axes <= 2 && tables.front().size() <= most_rows)) return tables;
    tables = estimator_tables(at_reference(subject));
    for (Table& table : tables) table.title += at_reference_text(subject);
    tables.front().notes.emplace_back("The result file holds these figures for every point of the sweep.");
    return tables;
}

/// For a sweep of which the other tables show only the reference point.
Table coverage_by_setting(const Subject& subject) {
    constexpr std::size_t most_points = 6;
    const Results& results = subject.results;
    const Indices points = borderline_points(results);
    if (points.size() < 2 || points.size() > most_points) return {};
    Table table{"Coverage of the first estimator's limit at each setting", {"Plan"}};
    for (const std::size_t point : points)
        table.columns.push_back(
            capitalised(setting_text(results.axes, point, first_indices(results.axes.size()))));
    for (const std::size_t index : subject.estimating_plans()) {
        const PlanResults& plan = results.plans[index];
        const Series* const coverage =
            plan.find(metrics::coverage, plan.estimators().front(), quantities::ir);
        if (coverage == nullptr) continue;
        Row& row = table.rows.emplace_back(Row{subject.titles[index]});
        for (const std::size_t point : points) {
            const Figure& f = coverage->figures[point];
            row.emplace_back(f.value, share_text({f.value, f.mcse}, results));
        }
    }
    return table;
}

Table bias_table(const Subject& subject) {
    const std::size_t point = subject.reference();
    Table table{
        "Bias and RMSE of the reported IR, and what it is worth" + at_reference_text(subject),
        {"Plan", "Estimator", with_unit("Bias", subject.results.unit),
         with_unit("RMSE", subject.results.unit), "Failure probability at the reported IR", "No estimate"}};
    bool any_dominated = false;
    for (const std::size_t index : subject.estimating_plans()) {
        const PlanResults& plan = subject.results.plans[index];
        for (const std::string& estimator : plan.estimators()) {
            const auto figure = [&](const Metric& metric) {
                return plan.at(point, metric, estimator, quantities::ir);
            };
            const bool dominated =
                is_dominated(figure(metrics::largest_error_share).value, subject.results.replications_held());
            any_dominated |= dominated;
            const auto level = [&](const Figure& f) {  // simulated, as in the table before it
                return Cell(f.value, error_text({f.value, f.mcse}, subject.results.truth[point].sd) +
                                         (dominated ? "*" : ""));
            };
            const auto share = [&](const Figure& f) {
                return Cell(f.value, share_text({f.value, f.mcse}, subject.results));
            };
            table.rows.push_back({subject.titles[index], estimator, level(figure(metrics::bias)),
                                  level(figure(metrics::rmse)), share(figure(metrics::failure_at_estimate)),
                                  share(plan.at(point, metrics::no_estimate, estimator))});
        }
    }
    table.notes.push_back(
        fmt::format("Bias is the mean error, and RMSE the root of the mean squared error. The failure "
                    "probability is a mean over the tests; at the true IR it is {}.{}",
                    percent_text(subject.study.experiment(point, 0).requirement.ir_probability),
                    any_dominated ? " * A few wild estimates dominate this figure." : ""));
    return table;
}

}  // namespace

void add_estimators(Page& page, const Subject& subject) {
    if (subject.estimating_plans().empty()) return;
    page.section("How wrong the reported IR is");
    page.paragraph(
        "An estimator turns the shots of a test into a figure for the IR. Its error is that figure less the "
        "truth, "
        "so a positive error overstates the guard, which is the unsafe side. Errors are over the tests that "
        "gave an "
        "estimate, and the share that gave none stands beside them. This section shows simulated figures "
        "throughout; the findings use exact ones where there are any.");
    add_error_charts(page, subject);
    const std::vector<Table> tables = summary_error_tables(subject);
    page.table(in_plain_words(tables[0], subject));
    page.table(bias_table(subject));
    page.table(in_plain_words(tables[1], subject));
    if (tables.size() < 3) return;
    page.subsection("Do the confidence limits keep their promise?");
    add_coverage_chart(page, subject);
    page.table(in_plain_words(tables[2], subject));
    if (tables[2].title.ends_with(at_reference_text(subject))) page.table(coverage_by_setting(subject));
}

}  // namespace guardsim::report
