#include "output/proof_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "sim/statistics.hpp"

namespace guardsim {

Table pass_table(const std::vector<ProofTest>& tests, const std::vector<double>& probabilities) {
    Table table{"Probability of passing each test (shots/failures allowed)", {"failure_probability"}};
    for (const auto [shots, allowed] : tests) table.columns.push_back(fmt::format("{}/{}", shots, allowed));
    table.made_rows = probabilities.size();
    table.make_row = [=](std::size_t index) {
        const double p = probabilities[index];
        Row row{Cell(p, fmt::format("{:g}", p))};
        for (const auto [shots, allowed] : tests)
            row.push_back(Cell::fixed(pass_probability(shots, allowed, p), 4));
        return row;
    };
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
