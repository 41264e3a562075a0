// The exact tables of Horsfall, Ringrose and Watson (2008).
#pragma once

#include "output/table.hpp"

namespace guardsim {

struct ProofTest {
    int shots;
    int allowed_failures;
};

/// Their Table 2. With a `lot`, the panels are drawn from that many without replacement.
Table pass_table(const std::vector<ProofTest>& tests, const std::vector<double>& probabilities,
                 std::optional<std::int64_t> lot = std::nullopt);

/// The fewest shots that show each failure probability, with each number of failures.
Table shots_table(const std::vector<double>& probabilities, const std::vector<int>& failures,
                  double confidence);

/// Their Table 1.
Table limits_table(const std::vector<int>& shots, const std::vector<int>& failures, double confidence);

/// The fewest shots whose point estimate with one failure lies inside the limit of `shots` clean ones.
int retest_shots(int shots, double confidence);

Table retest_table(const std::vector<int>& shots, double confidence);

}  // namespace guardsim
