// Fixed-energy proof test (Horsfall, Ringrose and Watson 2008).
#include <fmt/format.h>

#include "planners/counting_rule.hpp"
#include "planners/pass_fail.hpp"

namespace guardsim {

Stages fixed_energy_stages(int shots, int allowed_failures, bool stop_early) {
    if (!stop_early) return {{shots, allowed_failures, allowed_failures + 1}};
    Stages stages;
    for (int left = shots - 1; left >= 0; --left) {
        // Acceptance is certain once failing every shot that is left would do no harm.
        stages.push_back({1, std::max(allowed_failures - left, Stage::never_accept), allowed_failures + 1});
    }
    return stages;
}

std::shared_ptr<const Procedure> fixed_energy(PlanKeys& keys) {
    const int shots = keys.count("shots");
    const int allowed = keys.has("allowed_failures") ? keys.count("allowed_failures", 0) : 0;
    if (allowed >= shots)
        keys.refuse("allowed_failures",
                    fmt::format("must be below shots, which is {}, or every guard would pass", shots));
    const bool stop_early = keys.flag("stop_early");
    return counting_procedure(
        fixed_energy_stages(shots, allowed, stop_early), keys.level_or_required(),
        fmt::format("{}, accepting on {}{}", counted(shots, "shot"),
                    allowed == 0 ? "no failure" : "at most " + counted(allowed, "failure"),
                    stop_early ? ", and stopping once the verdict is certain" : ""),
        true);
}

}  // namespace guardsim
