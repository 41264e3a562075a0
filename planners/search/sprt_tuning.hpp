// Wald's bounds are approximate, and ignore truncation. This finds the ones that just meet the true risks.
#pragma once

#include <optional>

#include "planners/pass_fail.hpp"

namespace guardsim {

/// The arguments of sprt_stages(). Six significant digits hold `nominal` exactly.
struct SprtSettings {
    RiskPoints nominal;
    int max_shots = 0;
};

struct SprtResult {
    std::optional<SprtSettings> settings;
    bool exhaustive = true;  // every truncation point was tried
};

/// The cheapest settings that truncate the test at `least_cap` to `cap` shots, or end it sooner.
SprtResult tune_sprt(const RiskPoints& risks, int least_cap, int cap);

}  // namespace guardsim
