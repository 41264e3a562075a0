// The cheapest pass/fail plan of each family that meets two risks, by exact arithmetic.
#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "planners/search/designed_plan.hpp"

namespace guardsim {

/// The public names, in the order of the members below.
inline constexpr std::array<std::string_view, 5> family_names{"single", "curtailed", "double", "sprt",
                                                              "near-optimal"};

/// A family is empty if it has no plan that meets the risks under the cap, or, where its search is not
/// exhaustive, if none was found. The search for `near_optimal` never is.
struct PassFailDesigns {
    int cap = 0;  // the one used
    std::optional<DesignedPlan> single;
    std::optional<DesignedPlan> curtailed;
    std::optional<DesignedPlan> two_stage;
    std::optional<DesignedPlan> sprt;
    std::optional<DesignedPlan> near_optimal;  // never empty, and never dearer than another

    int single_shots = 0;  // also when over the cap
    int single_allowed_failures = 0;

    /// sprt_stages() of these is sprt->stages, also after printing them with 6 significant digits. So those
    /// stages alone keep numbers that cannot apply; trimmed_stages() removes them.
    RiskPoints sprt_settings;
    int sprt_max_shots = 0;

    /// No plan under the cap that meets the risks has a smaller mean_shots_good + mean_shots_bad.
    double lower_bound = 0;

    bool two_stage_exhaustive = true;
    bool sprt_exhaustive = true;  // every truncation point was tried
};

/// The default cap is one and a half times the single plan, rounded up. Throws InputError for invalid risks,
/// for sizes beyond size_limit::shots, and if no family meets the risks under the cap.
PassFailDesigns design_pass_fail(const RiskPoints& risks, std::optional<int> max_shots);

}  // namespace guardsim
