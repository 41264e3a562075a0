// The rows of the pass/fail families: at the required level, and above it.
#pragma once

#include <array>
#include <string_view>

#include "planners/design/row.hpp"
#include "planners/search/pass_fail_design.hpp"

namespace guardsim {

inline constexpr std::array<std::string_view, 2> over_test_names{"over-test", "over-test-sequential"};

using RowSink = std::function<void(DesignRow)>;

/// One for each of `family_names`, each handed over as soon as it is found.
void add_required_level_rows(const DesignProblem& problem, const RowSink& add);

/// The first of `over_test_names` alone.
std::optional<FoundPlan> single_over_test(const DesignProblem& problem);

/// One for each of `over_test_names`. The guards must have distributions.
void add_over_test_rows(const DesignProblem& problem, const RowSink& add);

}  // namespace guardsim
