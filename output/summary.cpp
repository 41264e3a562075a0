#include "output/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/estimator_tables.hpp"
#include "output/guard_quality.hpp"
#include "output/record_tables.hpp"
#include "output/rounding.hpp"
#include "output/sweep_grid.hpp"
#include "planners/plan_keys.hpp"

namespace guardsim {
namespace {

constexpr std::size_t most_rows = 60;
constexpr std::size_t most_plans_across = 8;

using Plans = std::vector<const PlanResults*>;
using CellMaker = std::function<Cell(const Figure&)>;

Cell axis_cell(const Axis& axis, std::size_t index) {
    return axis.words.empty() ? Cell(axis.values[index], axis.text(index)) : Cell(axis.words[index]);
}

class SummaryBuilder {
public:
    SummaryBuilder(const Results& results, const Study* study)
        : results_(results),
          points_(thinned(first_indices(results.points()), most_rows)),
          decimals_(percent_decimals(results.replications_held())) {
        if (study == nullptr || study->points != results.points()) return;
        Indices plans = first_indices(study->plans.size());
        std::erase_if(plans, [&](std::size_t plan) {
            return std::ranges::count(results.plans, study->plans[plan].name, &PlanResults::name) == 0;
        });
        varying_ = varying_guards(*study, points_, plans);
    }

    std::vector<Table> build() {
        add_acceptance();
        add_sorting();
        add_undecided();
        add_shots_and_panels();
        add_unmet();
        for (const PlanResults& plan : results_.plans) add_approvals(plan);
        for (Table& table : record_tables(results_)) tables_.push_back(std::move(table));
        for (Table& table : estimator_tables(results_)) tables_.push_back(std::move(table));
        return std::move(tables_);
    }

private:
    /// A table with one row a point, which so far holds only where that point is.
    Table& add_by_point(std::string title) {
        Table& table = tables_.emplace_back(Table{std::move(title), {}});
        std::vector<double> truth(results_.points());
        std::ranges::transform(results_.truth, truth.begin(), &CentralTruth::failure_probability);
        const bool shows_truth =
            !std::isnan(truth.front()) &&
            std::ranges::find(results_.axes, "guard.failure_probability", &Axis::key) ==
                results_.axes.end() &&
            (results_.axes.empty() || !varying_.empty() ||
             std::ranges::any_of(truth, [&](double p) { return std::abs(p - truth.front()) > 1e-9 * p; }));
        for (const Axis& axis : results_.axes) table.columns.push_back(axis.key);
        if (shows_truth) table.columns.emplace_back("failure probability");
        for (const std::size_t point : points_) {
            Row& row = table.rows.emplace_back();
            for (std::size_t a = 0; a < results_.axes.size(); ++a)
                row.push_back(axis_cell(results_.axes[a], index_on(results_.axes, a, point)));
            if (shows_truth) row.emplace_back(truth[point], fmt::format("{:.3g}", truth[point]));
        }
        for (const VaryingGuard& guard : varying_) {
            table.columns.push_back(guard.heading());
            for (std::size_t r = 0; r < points_.size(); ++r) {
                const double overall = guard.overall[r];
                table.rows[r].emplace_back(overall,
                                           std::isnan(overall) ? "" : fmt::format("{:.3g}", overall));
            }
        }
        return table;
    }

    void add_column(Table& table, const std::string& name, const Series& series,
                    const CellMaker& cell) const {
        table.columns.push_back(name);
        for (std::size_t r = 0; r < points_.size(); ++r)
            table.rows[r].push_back(cell(series.figures[points_[r]]));
    }

    void add_by_plan(const std::string& title, const Metric& metric, const Plans& plans,
                     const CellMaker& cell) {
        for (std::size_t i = 0; i < plans.size(); ++i) {
            if (i % most_plans_across == 0) add_by_point(i == 0 ? title : title + ", continued");
            add_column(tables_.back(), plans[i]->name, plans[i]->get(metric), cell);
        }
    }

    void add_note(std::string note) { tables_.back().notes.push_back(std::move(note)); }

    void add_acceptance() {
        add_by_plan("How often each plan accepts the guard (%)", metrics::accept, all_plans(), percent_);
        const double worst_error = 50 / std::sqrt(static_cast<double>(results_.replications_held()));
        add_note(
            fmt::format("The Monte Carlo standard error of these shares is at most {:.2g} percentage points.",
                        worst_error));
        for (const VaryingGuard& guard : varying_) add_note(guard.note());
        if (points_.size() == results_.points()) return;
        add_note(fmt::format("These are {} of the {} sweep points; --format csv gives them all.",
                             points_.size(), with_commas(static_cast<std::int64_t>(results_.points()))));
    }

    void add_sorting() {
        Plans plans;
        for (const PlanResults& plan : results_.plans) {
            if (plan.find(metrics::bad_given_accept) != nullptr) plans.push_back(&plan);
        }
        if (plans.empty()) return;
        // These are shares of only some of the tests, so each has an error of its own.
        const CellMaker cell = [this](const Figure& f) {
            const int decimals = std::max(decimals_for(100 * f.mcse, decimals_), 0);
            return Cell(f.value, std::isnan(f.value) ? "" : as_percent(f.value, decimals));
        };
        add_by_plan("How many of the accepted guards are bad (%)", metrics::bad_given_accept, plans, cell);
        add_note(
            "Each test meets a guard of its own, which is bad if it fails more often than the requirement "
            "allows.");
        add_by_plan("How many of the rejected guards are good (%)", metrics::good_given_reject, plans, cell);
    }

    void add_undecided() {
        constexpr double rare = 0.001;
        Plans often;
        std::vector<std::string> seldom;
        for (const PlanResults& plan : results_.plans) {
            double most = 0;
            for (const Figure& figure : plan.get(metrics::undecided).figures)
                most = std::max(most, figure.value);
            if (most >= rare) often.push_back(&plan);
            if (most > 0 && most < rare) seldom.push_back(plan.name);
        }
        add_by_plan("How often a plan gives no verdict (%)", metrics::undecided, often, percent_);
        if (!seldom.empty())
            add_note(fmt::format("No verdict in some tests, but in under {} of them: {}.", percent(rare),
                                 listed(seldom)));
    }

    void add_unmet() {
        Plans plans;
        for (const PlanResults& plan : results_.plans) {
            if (plan.find(metrics::stop_unmet) != nullptr) plans.push_back(&plan);
        }
        add_by_plan("How often the shots run out before the stop rule is met (%)", metrics::stop_unmet, plans,
                    percent_);
        if (!plans.empty())
            add_note(
                "Such a test is judged by its estimate all the same, unless the plan has unmet = "
                "\"undecided\".");
    }

    /// A table of the plans whose mean varies, and a note on the others.
    void add_means(const Metric& metric, const Plans& plans, const std::string& title) {
        Plans varying;
        std::vector<std::string> fixed;
        for (const PlanResults* plan : plans) {
            const double first = plan->at(0, metric).value;
            if (std::ranges::all_of(plan->get(metric).figures,
                                    [&](const Figure& f) { return f.value == first && f.mcse == 0; })) {
                fixed.push_back(fmt::format("{:g} for {}", first, plan->name));
            } else {
                varying.push_back(plan);
            }
        }
        const CellMaker cell = [](const Figure& f) {
            return Cell::fixed(f.value, std::max(decimals_for(f.mcse, 1), 0));
        };
        add_by_plan(title, metric, varying, cell);
        if (!fixed.empty())
            add_note(fmt::format("The {} used were the same in every simulated test: {}.", metric.units(""),
                                 listed(fixed)));
    }

    void add_shots_and_panels() {
        if (std::ranges::none_of(results_.plans, &PlanResults::shares_panels))
            return add_means(metrics::mean_shots, all_plans(),
                             "Mean number of shots, each of which uses up a panel");
        add_means(metrics::mean_shots, all_plans(), "Mean number of shots");
        add_means(metrics::mean_panels, all_plans(), "Mean number of panels begun");
    }

    void add_approvals(const PlanResults& plan) {
        const std::vector<const Series*> approvals = plan.approvals();
        if (approvals.empty()) return;
        Table& table =
            add_by_point(fmt::format("Share still approved under {}, after each re-test (%)", plan.name));
        for (const std::size_t k : thinned(first_indices(approvals.size()), 10))
            add_column(table, std::to_string(k + 1), *approvals[k], percent_);
    }

    Plans all_plans() const {
        Plans all;
        for (const PlanResults& plan : results_.plans) all.push_back(&plan);
        return all;
    }

    const Results& results_;
    std::vector<std::size_t> points_;
    int decimals_;
    std::vector<VaryingGuard> varying_;
    CellMaker percent_ = [this](const Figure& f) { return Cell(f.value, as_percent(f.value, decimals_)); };
    std::vector<Table> tables_;
};

}  // namespace

Table figure_rows(const Results& results) {
    Table table{"", {"plan", "estimator", "quantity", "metric"}};
    for (const Axis& axis : results.axes) table.columns.push_back(axis.key);
    table.columns.insert(table.columns.end(), {"value", "mcse", "exact"});
    std::vector<std::pair<const PlanResults*, const Series*>> all;
    for (const PlanResults& plan : results.plans) {
        for (const Series& series : plan.series) all.emplace_back(&plan, &series);
    }
    if (!results.shard.is_whole()) table.notes.push_back(results.part_notice());
    table.made_rows = all.size() * results.points();
    table.make_row = [&results, all](std::size_t index) {
        const auto [plan, series] = all[index / results.points()];
        const std::size_t point = index % results.points();
        Row row{plan->name, series->estimator, series->quantity, series->metric};
        for (std::size_t a = 0; a < results.axes.size(); ++a)
            row.push_back(axis_cell(results.axes[a], index_on(results.axes, a, point)));
        const auto [value, mcse, exact] = series->figures[point];
        const int decimals = mcse > 0                     ? decimals_for(mcse, 8) + 1
                             : value == std::round(value) ? 0
                                                          : decimals_for_digits(value, 5);
        row.insert(row.end(), {Cell::fixed(value, decimals), Cell::fixed(mcse, decimals),
                               Cell(exact, std::isnan(exact) ? "" : fmt::format("{:.6g}", exact))});
        return row;
    };
    return table;
}

std::vector<std::string> summary_heading(const Results& results) {
    std::vector<std::string> lines;
    if (!results.title.empty()) lines.push_back(results.title);
    if (!results.shard.is_whole()) lines.push_back(results.part_notice());
    lines.push_back(fmt::format("{} simulated tests of each plan{}, seed {}.",
                                with_commas(results.replications),
                                results.axes.empty() ? "" : " at each sweep point", results.seed));
    for (const PlanResults& plan : results.plans) {
        lines.push_back(fmt::format("{}{}: {}.", plan.name, plan.label.empty() ? "" : " (" + plan.label + ")",
                                    plan.description));
    }
    if (std::ranges::any_of(results.axes, [](const Axis& axis) {
            return axis.key.starts_with("plans.") || axis.key.starts_with("requirement.");
        })) {
        lines.emplace_back("The plans are described as they are at the first sweep point.");
    }
    return lines;
}

std::vector<Table> summary_tables(const Results& results, const Study* study) {
    return SummaryBuilder(results, study).build();
}

void print_results(const Results& results, const Study* study, Format format) {
    if (is_for_programs(format)) return print_table(figure_rows(results), format);
    print_paragraph(summary_heading(results), format);
    for (const Table& table : summary_tables(results, study)) print_table(table, format);
}

}  // namespace guardsim
