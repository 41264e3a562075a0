#include "output/proof_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/rounding.hpp"
#include "planners/plan_keys.hpp"
#include "sim/input_error.hpp"
#include "sim/size_limits.hpp"
#include "sim/statistics.hpp"

namespace guardsim {

namespace {

/// Halves go up, also where the product of a decimal share falls just short of one.
std::int64_t bad_panels(double probability, std::int64_t lot) {
    return std::min<std::int64_t>(std::llround(probability * static_cast<double>(lot) * (1 + 1e-14)), lot);
}

void describe_lot(const std::vector<double>& probabilities, std::int64_t lot, Table& table) {
    table.title += fmt::format(", from a lot of {}", with_commas(lot));
    for (const double p : probabilities) {
        const std::int64_t bad = bad_panels(p, lot);
        const double share = static_cast<double>(bad) / static_cast<double>(lot);
        if (std::abs(share - p) > 1e-9 * p)
            table.notes.push_back(
                fmt::format("For {:g} the lot holds {} bad, which is {:g}.", p, with_commas(bad), share));
    }
}

}  // namespace

Table pass_table(const std::vector<ProofTest>& tests, const std::vector<double>& probabilities,
                 std::optional<std::int64_t> lot) {
    Table table{"Probability of passing each test (shots/failures allowed)", {"failure_probability"}};
    for (const auto [shots, allowed] : tests) {
        if (lot && shots > *lot)
            throw InputError(
                fmt::format("--lot {}: the test {}/{} needs more panels than that", *lot, shots, allowed));
        table.columns.push_back(fmt::format("{}/{}", shots, allowed));
    }
    if (lot) describe_lot(probabilities, *lot, table);
    table.made_rows = probabilities.size();
    table.make_row = [=](std::size_t index) {
        const double p = probabilities[index];
        Row row{Cell(p, fmt::format("{:g}", p))};
        for (const auto [shots, allowed] : tests) {
            row.push_back(Cell::fixed(lot ? pass_probability_in_lot(shots, allowed, *lot, bad_panels(p, *lot))
                                          : pass_probability(shots, allowed, p),
                                      4));
        }
        return row;
    };
    return table;
}

Table shots_table(const std::vector<double>& probabilities, const std::vector<int>& failures,
                  double confidence) {
    Table table{
        fmt::format(
            "Fewest shots that show a failure probability below the one given, with {:.10g}% confidence",
            100 * confidence),
        {"probability", "failures", "shots"}};
    for (const double p : probabilities) {
        for (const int count : failures) {
            const std::optional<std::int64_t> shots =
                shots_to_show(p, count, confidence, size_limit::table_shots);
            if (!shots) {
                throw InputError(
                    fmt::format("a probability of {:g} with {} takes more than the limit of {} shots", p,
                                counted(count, "failure"), with_commas(size_limit::table_shots)));
            }
            table.rows.push_back({Cell(p, fmt::format("{:g}", p)), Cell::whole(count),
                                  Cell(static_cast<double>(*shots), with_commas(*shots))});
        }
    }
    return table;
}

Table limits_table(const std::vector<int>& shots, const std::vector<int>& failures, double confidence) {
    Table table{
        fmt::format("Upper {:.10g}% confidence limit of the failure probability, by the failures seen",
                    100 * confidence),
        {"shots"}};
    for (const int count : failures) table.columns.push_back(std::to_string(count));
    table.made_rows = shots.size();
    table.make_row = [=](std::size_t index) {
        const int n = shots[index];
        Row row{Cell::whole(n)};
        for (const int count : failures)
            row.push_back(Cell::fixed(count > n ? no_value : upper_failure_limit(n, count, confidence), 4));
        return row;
    };
    return table;
}

int retest_shots(int shots, double confidence) {
    // One shot with one failure allowed would test nothing.
    return std::max(2, static_cast<int>(std::ceil(1 / upper_failure_limit(shots, 0, confidence) - 1e-9)));
}

Table retest_table(const std::vector<int>& shots, double confidence) {
    Table table{"Re-test with one failure allowed, after a first test with none",
                {"shots", "upper_limit", "retest_shots"}};
    for (const int n : shots)
        table.rows.push_back({Cell::whole(n), Cell::fixed(upper_failure_limit(n, 0, confidence), 4),
                              Cell::whole(retest_shots(n, confidence))});
    return table;
}

}  // namespace guardsim
