// What a design's report shows beyond its rows.
#pragma once

#include "planners/design/row.hpp"

namespace guardsim {

/// What a row's risks take for granted about the guard, as "a normal curve with an sd from 16 J to 36 J";
/// empty if nothing.
std::string assumption_of(const DesignProblem& problem, const FoundPlan& found);

/// What else they rest on, each as a statement: "a panel's shots are independent".
std::vector<std::string> provisos_of(const DesignProblem& problem, const FoundPlan& found);

/// The row without caveats that costs least or, with the panels fixed, proves most. Null if there is none.
const DesignRow* chosen_row(const DesignProblem& problem, std::span<const DesignRow> rows);

/// The least and the most often that a plan accepts a guard, over the possible truths.
struct AcceptanceBand {
    double failure_probability;
    double low;
    double high;
};

std::vector<AcceptanceBand> acceptance_bands(const DesignProblem& problem, const FoundPlan& found);

/// The over-test if one truth were known to hold.
struct KnownTruth {
    std::string name;
    int panels;
    double bad;
};

/// For those of the first few guards and rigs that have one; nothing if there is only one truth.
std::vector<KnownTruth> known_truths(const DesignProblem& problem);

}  // namespace guardsim
