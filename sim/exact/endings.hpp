// The exact ways in which any plan can end, a plan made of plans included.
#pragma once

#include <atomic>
#include <optional>
#include <vector>

#include "sim/exact/enumeration.hpp"

namespace guardsim {

struct Ending {
    Branch branch;
    PartResult result;
    int retests_survived = 0;
};

std::vector<Ending> endings_of(const std::vector<PossibleTest>& tests);

/// Nothing where some part has no exact figures, or where its estimating parts would need more than
/// `most_tests` walked. The work allowed for quadrature is in proportion to that too.
std::optional<std::vector<Ending>> exact_endings(const Experiment& experiment, double most_tests,
                                                 const std::atomic<bool>* stop = nullptr);

}  // namespace guardsim
