#include "output/estimator_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/quality_axis.hpp"
#include "output/rounding.hpp"
#include "planners/plan_keys.hpp"

namespace guardsim {
namespace {

constexpr std::size_t most_points = 12;

/// One estimator of one plan, at one point.
struct Entry {
    const PlanResults* plan;
    std::string estimator;
    std::size_t point;

    const Figure& operator()(const Metric& metric, std::string_view quantity = {}) const {
        return plan->at(point, metric, estimator, quantity);
    }
};

class Builder {
public:
    explicit Builder(const Results& results)
        : results_(results),
          candidates_(borderline_points(results)),
          points_(thinned(candidates_, most_points)) {
        for (const std::size_t point : points_) {
            for (const PlanResults& plan : results.plans) {
                for (std::string& estimator : plan.estimators())
                    entries_.push_back({&plan, std::move(estimator), point});
            }
        }
        for (std::size_t a = 0; a < results.axes.size(); ++a) {
            const auto index = [&](std::size_t point) { return index_on(results.axes, a, point); };
            const bool fixed = std::ranges::all_of(
                points_, [&](std::size_t point) { return index(point) == index(points_.front()); });
            if (fixed) {
                where_ += fmt::format("{}{} = {}", where_.empty() ? ", at " : ", ", results.axes[a].key,
                                      results.axes[a].text(index(points_.front())));
            } else {
                shown_axes_.push_back(a);
            }
        }
    }

    std::vector<Table> build() const {
        if (entries_.empty()) return {};
        std::vector<Table> tables{errors(quantities::ir, ir_name()),
                                  errors(quantities::ir50, "IR50, at which half fail")};
        std::vector<std::string>& notes = tables.front().notes;
        notes.insert(notes.begin(),
                     "An error is the estimate less the truth, so a positive one overstates the guard. All "
                     "but the last column are over the tests that gave an estimate.");
        if (points_.size() < candidates_.size())
            notes.push_back(fmt::format("These are {} of {} settings; --format csv gives them all.",
                                        points_.size(), candidates_.size()));
        if (const std::string note = leaning_note(); !note.empty()) notes.push_back(note);
        if (Table table = limits(); !table.rows.empty()) tables.push_back(std::move(table));
        return tables;
    }

private:
    std::string ir_name() const {
        const double first = ir_probability_at(results_, points_.front());
        const bool is_one = std::ranges::all_of(
            points_, [&](std::size_t point) { return ir_probability_at(results_, point) == first; });
        return fmt::format("IR, the {} at which {} fail", results_.unit.noun(),
                           is_one ? fmt::format("{:g}%", 100 * first) : "each row's share of shots");
    }

    Table start(const std::string& title, std::initializer_list<std::string> columns) const {
        Table table{title + where_, {}};
        for (const std::size_t a : shown_axes_) table.columns.push_back(results_.axes[a].key);
        table.columns.insert(table.columns.end(), {"plan", "estimator"});
        table.columns.insert(table.columns.end(), columns);
        return table;
    }

    void add_row(Table& table, const Entry& entry, std::initializer_list<Cell> cells) const {
        Row& row = table.rows.emplace_back();
        for (const std::size_t a : shown_axes_)
            row.emplace_back(results_.axes[a].text(index_on(results_.axes, a, entry.point)));
        row.insert(row.end(), {entry.plan->name, entry.estimator});
        row.insert(row.end(), cells);
    }

    Cell level(const Figure& figure, std::size_t point, bool signed_error = true) const {
        const double sd = results_.truth[point].sd;
        Cell cell =
            Cell::fixed(figure.value, error_decimals(figure.mcse, std::isnan(sd) ? figure.value : sd));
        if (signed_error && figure.value > 0 && cell.shown.find_first_of("123456789") != std::string::npos)
            cell.shown = "+" + cell.shown;
        return cell;
    }

    Cell share(const Figure& figure) const {
        const int decimals =
            std::max(decimals_for(100 * figure.mcse, percent_decimals(results_.replications_held())), 0);
        return {figure.value, std::isnan(figure.value) ? "" : as_percent(figure.value, decimals) + "%"};
    }

    Table errors(std::string_view quantity, const std::string& name) const {
        Table table = start(fmt::format("Error of the reported {} ({})", name, results_.unit.symbol),
                            {"median", "5% to 95%", "overstated", "RMSE", "no estimate"});
        bool any_dominated = false;
        for (const Entry& s : entries_) {
            // All three are rounded alike, so that they stay in order.
            double mcse = 0;
            for (const Metric& metric : {metrics::q05, metrics::median_bias, metrics::q95})
                mcse = std::fmax(mcse, s(metric, quantity).mcse);
            const auto quantile = [&](const Metric& metric) {
                return level({s(metric, quantity).value, mcse}, s.point);
            };
            const Cell low = quantile(metrics::q05);
            const Cell range(*low.number,
                             low.shown.empty() ? "" : low.shown + " to " + quantile(metrics::q95).shown);
            Cell rmse = level(s(metrics::rmse, quantity), s.point, false);
            if (is_dominated(s(metrics::largest_error_share, quantity).value, results_.replications_held())) {
                rmse.shown += "*";
                any_dominated = true;
            }
            add_row(table, s,
                    {quantile(metrics::median_bias), range, share(s(metrics::overstated, quantity)), rmse,
                     share(s(metrics::no_estimate))});
        }
        if (any_dominated)
            table.notes.emplace_back(
                "* A few wild estimates dominate this RMSE, and the bias with it. Both change from seed to "
                "seed; go by the median and the range.");
        return table;
    }

    /// Of the plans whose posterior is often cut off by its bound.
    std::string leaning_note() const {
        constexpr double notable = 0.1;
        std::vector<std::string> names;
        double most = 0;
        for (const Entry& s : entries_) {
            if (s.plan->find(metrics::leans_on_sd_max, s.estimator) == nullptr) continue;
            const double leaning = s(metrics::leans_on_sd_max).value;
            if (!(leaning >= notable)) continue;
            most = std::max(most, leaning);
            if (std::ranges::find(names, s.plan->name) == names.end()) names.push_back(s.plan->name);
        }
        if (names.empty()) return {};
        return fmt::format(
            "The shots often leave room for an sd above the posterior's upper bound, in up to {}% of the "
            "tests with an estimate, for {}. What the posterior gives then depends on sd_max.",
            with_decimals(100 * most, 0), listed(names));
    }

    Table limits() const {
        Table table = start(
            "Lower confidence limit of the IR",
            {"method", "coverage", "unbounded", "median (" + results_.unit.symbol + ")", "no estimate"});
        for (const Entry& s : entries_) {
            if (s.plan->find(metrics::coverage, s.estimator, quantities::ir) == nullptr) continue;
            Cell median = level(s(metrics::median_lower, quantities::ir), s.point, false);
            if (*median.number <= 0) median.shown = std::isinf(*median.number) ? "unbounded" : "none above 0";
            const bool swept = std::ranges::any_of(
                results_.axes, [](const Axis& axis) { return axis.key.ends_with(".confidence"); });
            add_row(
                table, s,
                {swept ? s.plan->limits : fmt::format("{} {:g}%", s.plan->limits, 100 * s.plan->confidence),
                 share(s(metrics::coverage, quantities::ir)), share(s(metrics::unbounded, quantities::ir)),
                 median, share(s(metrics::no_estimate))});
        }
        table.notes.emplace_back(
            "Coverage is how often the limit is at or below the true IR. An unbounded limit always covers, "
            "and says nothing.");
        return table;
    }

    const Results& results_;
    std::vector<std::size_t> candidates_;
    std::vector<std::size_t> points_;
    std::vector<Entry> entries_;
    std::vector<std::size_t> shown_axes_;
    std::string where_;  // the axes that are the same in every row
};

}  // namespace

int error_decimals(double mcse, double true_sd) {
    const int finest = decimals_for_digits(true_sd, 3);
    return std::max(decimals_for(mcse, finest), decimals_for(true_sd / 10, finest));
}

std::vector<Table> estimator_tables(const Results& results) { return Builder(results).build(); }

}  // namespace guardsim
