#include "output/series_summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "output/fit_judgement.hpp"
#include "output/rounding.hpp"

namespace guardsim {
namespace {

struct NamedTest {
    std::string_view key;
    std::string_view claim;
    const RatioTest* test;
};

std::array<NamedTest, 2> tests_of(const Comparison& comparison) {
    return {{{"shift", "no shift", &comparison.result.shift_test},
             {"equal_sd", "equal sds", &comparison.result.sd_test}}};
}

void add_note(Table& table, std::string note) {
    if (std::ranges::find(table.notes, note) == table.notes.end()) table.notes.push_back(std::move(note));
}

}  // namespace

std::vector<Comparison> comparisons_of(const std::vector<LogFit>& series) {
    if (series.size() < 2) return {};
    std::vector<ShotSeries> groups;
    groups.reserve(series.size());
    for (const LogFit& fit : series) groups.push_back(fit.sample.groups);
    std::vector<const Estimator*> estimators = series[0].estimators;
    std::erase_if(estimators, [](const Estimator* estimator) {
        return estimator->family == nullptr || estimator->penalized || estimator->is_posterior;
    });
    if (estimators.empty()) estimators.push_back(&maximum_likelihood_estimator(normal_family));
    std::vector<Comparison> comparisons;
    comparisons.reserve(estimators.size());
    for (const Estimator* estimator : estimators)
        comparisons.push_back(
            {estimator, compare_series(*estimator->family, groups, series[0].settings.confidence)});
    return comparisons;
}

std::vector<std::string> series_heading(const SeriesFit& fit) {
    double shots = 0;
    for (const LogFit& one : fit.series) shots += one.sample.summary.passes() + one.sample.summary.failures();
    std::vector<std::string> lines{
        fmt::format("{}: {:.0f} shots in {} series.", fit.name, shots, fit.series.size())};
    lines.insert(lines.end(), fit.reading_notes.begin(), fit.reading_notes.end());
    for (const LogFit& one : fit.series) {
        lines.emplace_back("Series");
        for (const std::string& line : fit_heading(one)) lines.back() += " " + line;
        if (const auto statement = limit_statement(one); !statement.empty())
            lines.back() += " " + statement.front();
    }
    return lines;
}

std::vector<std::string> series_warnings(const SeriesFit& fit) {
    std::vector<std::string> warnings = fit.reading_warnings;
    for (const LogFit& one : fit.series) {
        for (const std::string& warning : one.warnings)
            warnings.push_back(fmt::format("Series {}: {}", one.name, warning));
    }
    return warnings;
}

Table series_table(const SeriesFit& fit) {
    Table table;
    for (const LogFit& one : fit.series) {
        Table own = fit_table(one);
        table.title = own.title;
        table.columns = own.columns;
        for (Row& row : own.rows) {
            row.insert(row.begin(), one.name);
            table.rows.push_back(std::move(row));
        }
        for (const std::string& note : own.notes)
            table.notes.push_back(fmt::format("Series {}: {}", one.name, note));
    }
    table.columns.insert(table.columns.begin(), "series");
    return table;
}

Table shift_table(const SeriesFit& fit) {
    const LogFit& first = fit.series[0];
    Table table{fmt::format("Shifts in ir50 under a common sd{}, with one-sided {:g}% profile limits",
                            first.unit.empty() ? "" : ", in " + first.unit, 100 * first.settings.confidence),
                {"series", "estimator", "quantity", "value", "lower", "upper"}};
    double range = 0;
    for (const LogFit& one : fit.series) range = std::max(range, one.sample.summary.range());
    for (const auto& [estimator, result] : fit.comparisons) {
        const bool ratio = estimator->family->logarithmic;
        const auto cell = [&](double value) {
            return std::isinf(value)
                       ? Cell(value, "unbounded")
                       : Cell::fixed(value, ratio || range == 0 ? 4 : decimals_for_digits(range, 4));
        };
        for (std::size_t s = 0; s < fit.series.size(); ++s) {
            if (s == result.reference) continue;
            const auto& [value, limits] = result.shifts[s];
            table.rows.push_back({fit.series[s].name, estimator->name, ratio ? "ratio" : "shift", cell(value),
                                  cell(limits.lower), cell(limits.upper)});
            if (result.missing.empty() && std::isnan(value))
                add_note(table,
                         fmt::format("Series {} has one outcome only, and so no shift.", fit.series[s].name));
        }
        if (!ratio)
            table.rows.push_back(
                {"", estimator->name, "common_sd", cell(result.common_sd), cell(no_value), cell(no_value)});
        const std::string& reference = fit.series[result.reference].name;
        add_note(table, !result.missing.empty()
                            ? fmt::format("{} has no shift: {}.", estimator->name, result.missing)
                        : ratio
                            ? fmt::format("A ratio is the series' ir50 over that of series {}, with a common "
                                          "sd of the logarithm.",
                                          reference)
                            : fmt::format("A shift is the series' ir50 less that of series {}.", reference));
    }
    return table;
}

Table test_table(const SeriesFit& fit) {
    Table table{"Likelihood-ratio tests", {"estimator", "hypothesis", "chi-squared", "df", "p"}};
    for (const Comparison& comparison : fit.comparisons) {
        for (const auto& [key, claim, test] : tests_of(comparison)) {
            if (std::isnan(test->p)) continue;
            table.rows.push_back({comparison.estimator->name, claim, Cell::fixed(test->chi_squared, 2),
                                  Cell::whole(static_cast<std::int64_t>(test->degrees)),
                                  Cell(test->p, fmt::format("{:.2g}", test->p))});
        }
        if (std::isnan(comparison.result.sd_test.p))
            add_note(table, "Equal sds can be tested only if every series has a curve of its own.");
    }
    if (!table.rows.empty())
        add_note(
            table,
            "A small p speaks against the hypothesis, but a large one does not prove it. The p-values and "
            "the limits of the shifts are "
            "large-sample ones: with a few dozen shots, p may come out too small and the limits too close.");
    return table;
}

Table whole_series_table(const SeriesFit& fit) {
    Table table = series_table(fit);
    const Table shifts = shift_table(fit);
    table.rows.insert(table.rows.end(), shifts.rows.begin(), shifts.rows.end());
    for (const Comparison& comparison : fit.comparisons) {
        for (const auto& [key, claim, test] : tests_of(comparison)) {
            const double degrees = std::isnan(test->p) ? no_value : static_cast<double>(test->degrees);
            for (const auto& [part, value] :
                 {std::pair("chi2", test->chi_squared), {"df", degrees}, {"p", test->p}}) {
                table.rows.push_back({"", comparison.estimator->name, fmt::format("{}_{}", key, part),
                                      Cell(value, ""), Cell(no_value, ""), Cell(no_value, "")});
            }
        }
    }
    for (const Table& other : {shifts, test_table(fit)})
        table.notes.insert(table.notes.end(), other.notes.begin(), other.notes.end());
    return table;
}

}  // namespace guardsim
