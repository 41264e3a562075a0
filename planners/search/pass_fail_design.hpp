// The cheapest pass/fail plan of each family that meets two risks, by exact arithmetic.
#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "planners/search/designed_plan.hpp"

namespace guardsim {

enum class PassFailFamily { single, curtailed, two_stage, sprt, near_optimal };

/// The public names, in that order.
inline constexpr std::array<std::string_view, 5> family_names{"single", "curtailed", "double", "sprt",
                                                              "near-optimal"};

inline std::string_view name_of(PassFailFamily family) {
    return family_names[static_cast<std::size_t>(family)];
}

/// One and a half times the single plan, rounded up.
int default_cap(int single_shots);

/// A family is empty if it has no plan that meets the risks under the cap, or, where its search is not
/// exhaustive, if none was found. The search for `near_optimal` never is.
struct PassFailDesigns {
    RiskPoints risks;
    int cap = 0;        // the one used
    int least_cap = 0;  // under a smaller one no plan of any kind meets the risks
    std::optional<DesignedPlan> single;
    std::optional<DesignedPlan> curtailed;
    std::optional<DesignedPlan> two_stage;
    std::optional<DesignedPlan> sprt;
    std::optional<DesignedPlan> near_optimal;  // never dearer than another

    /// sprt_stages() of these is sprt->stages, also after printing them with 6 significant digits. So those
    /// stages alone keep numbers that cannot apply; trimmed_stages() removes them.
    RiskPoints sprt_settings;

    /// No plan under the cap that meets the risks has a smaller mean_shots_good + mean_shots_bad.
    double lower_bound = 0;

    bool two_stage_exhaustive = true;
    bool sprt_exhaustive = true;  // every truncation point was tried

    const std::optional<DesignedPlan>& of(PassFailFamily family) const;
};

/// Throws an InputError for risks that are no design's.
void check_risks(const RiskPoints& risks);

/// It seeks the `wanted` family, and those that this starts from: for `near_optimal`, all. All are empty if
/// the single plan is beyond size_limit::shots.
PassFailDesigns design_pass_fail(const RiskPoints& risks, std::optional<int> max_shots,
                                 PassFailFamily wanted = PassFailFamily::near_optimal);

}  // namespace guardsim
