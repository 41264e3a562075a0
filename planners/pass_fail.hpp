// The stages of the standard pass/fail plans, for the simulator and for the design search alike.
#pragma once

#include <optional>
#include <string>

#include "sim/stages.hpp"

namespace guardsim {

/// Accept on at most `allowed_failures`. With `stop_early`, stop once the verdict is certain.
Stages fixed_energy_stages(int shots, int allowed_failures, bool stop_early);

/// Two failure probabilities and the risks allowed at them: a good guard is rejected at most `alpha` of
/// the time, and a bad one accepted at most `beta` of the time.
struct RiskPoints {
    double good = 0;
    double bad = 0;
    double alpha = 0;
    double beta = 0;

    bool operator==(const RiskPoints&) const = default;
};

/// Wald's test, one stage a shot. At `max_shots` it accepts if the log likelihood ratio is at most 0.
Stages sprt_stages(const RiskPoints& risks, int max_shots);

/// Why these stages are no plan (a stage that is never reached, an end without a verdict), if they are not.
std::optional<std::string> stages_fault(const Stages& stages);

}  // namespace guardsim
