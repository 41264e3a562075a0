#pragma once

#include "sim/plan/requests.hpp"

namespace guardsim {

/// How one replication of a plan ended.
struct Outcome {
    Verdict verdict = Verdict::undecided;
    bool by_estimator = false;  // the verdict is the first estimator's, and not the rule's own
    bool stop_unmet = false;
    int shots = 0;     // its parts' included
    int panels = 0;    // begun, likewise
    int failures = 0;  // among its own shots
    int retests_survived = 0;
    double statistic = no_value;  // this and the next as in End
    const double* records = nullptr;
};

}  // namespace guardsim
