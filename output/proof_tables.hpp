// The exact tables of Horsfall, Ringrose and Watson (2008).
#pragma once

#include "output/table.hpp"

namespace guardsim {

struct ProofTest {
    int shots;
    int allowed_failures;
};

/// Their Table 2.
Table pass_table(const std::vector<ProofTest>& tests, const std::vector<double>& probabilities);

/// Their Table 1.
Table limits_table(const std::vector<int>& shots, const std::vector<int>& failures, double confidence);

/// The fewest shots whose point estimate with one failure lies inside the limit of `shots` clean ones.
int retest_shots(int shots, double confidence);

Table retest_table(const std::vector<int>& shots, double confidence);

}  // namespace guardsim
