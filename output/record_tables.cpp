#include "output/record_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/rounding.hpp"
#include "output/sweep_grid.hpp"

namespace guardsim {
namespace {

constexpr std::size_t most_points = 30;

Row record_row(const Results& results, const Series& mean, const Series& missing, std::size_t point) {
    Row row;
    for (std::size_t a = 0; a < results.axes.size(); ++a)
        row.emplace_back(results.axes[a].text(index_on(results.axes, a, point)));
    const Figure& figure = mean.figures[point];
    const int decimals = decimals_for(figure.mcse, decimals_for_digits(figure.value, 5));
    const double share = missing.figures[point].value;
    row.insert(row.begin(), mean.metric);
    row.insert(row.end(),
               {Cell::fixed(figure.value, decimals),
                Cell(figure.mcse, std::isnan(figure.mcse) ? "" : fmt::format("{:.2g}", figure.mcse)),
                Cell(share, as_percent(share, percent_decimals(results.replications_held())) + "%")});
    return row;
}

}  // namespace

std::vector<Table> record_tables(const Results& results) {
    const Indices points = thinned(first_indices(results.points()), most_points);
    std::vector<Table> tables;
    for (const PlanResults& plan : results.plans) {
        Table table{fmt::format("What the script {} records", plan.name), {"record"}};
        for (const Axis& axis : results.axes) table.columns.push_back(axis.key);
        table.columns.insert(table.columns.end(), {"mean", "standard error", "not recorded"});
        // Each record's share of tests without it comes right after it.
        for (std::size_t i = 1; i < plan.series.size(); ++i) {
            if (plan.series[i].metric !=
                plan.series[i - 1].metric + std::string(metrics::record_missing.name))
                continue;
            for (const std::size_t point : points)
                table.rows.push_back(record_row(results, plan.series[i - 1], plan.series[i], point));
        }
        table.notes.emplace_back("A mean is over the tests that recorded it.");
        if (points.size() < results.points())
            table.notes.push_back(
                fmt::format("These are {} of the {} sweep points.", points.size(), results.points()));
        if (!table.rows.empty()) tables.push_back(std::move(table));
    }
    return tables;
}

}  // namespace guardsim
