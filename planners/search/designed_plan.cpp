#include "planners/search/designed_plan.hpp"

#include <algorithm>
#include <utility>

namespace guardsim {

DesignedPlan designed_plan(Stages stages, const RiskPoints& risks) {
    const OperatingPoint good = operating_point(stages, risks.good);
    const OperatingPoint bad = operating_point(stages, risks.bad);
    const int max_shots = total_shots(stages);
    return {.stages = std::move(stages),
            .max_shots = max_shots,
            .mean_shots_good = good.mean_shots(),
            .mean_shots_bad = bad.mean_shots(),
            .alpha = good.rejected.probability,
            .beta = bad.accepted.probability};
}

Stages trimmed_stages(const Stages& stages) {
    Stages trimmed;
    int fewest = 0;  // the failure counts that a test can have at the end of the stage
    int most = 0;
    for (const Stage& stage : stages) {
        most += stage.shots;
        const int fewest_open = std::max(fewest, stage.accept + 1);
        const int most_open = std::min(most, stage.reject - 1);
        if (fewest_open > most_open) {
            const int accept = std::clamp(stage.accept, fewest - 1, most);
            trimmed.push_back({stage.shots, accept, accept + 1});
            break;
        }
        trimmed.push_back({stage.shots, fewest_open > fewest ? stage.accept : Stage::never_accept,
                           most_open < most ? stage.reject : Stage::never_reject});
        fewest = fewest_open;
        most = most_open;
    }
    return trimmed;
}

Stages merged_stages(const Stages& stages) {
    Stages merged;
    int shots = 0;
    for (const Stage& stage : stages) {
        shots += stage.shots;
        if (stage.accept == Stage::never_accept && stage.reject == Stage::never_reject) continue;
        merged.push_back({std::exchange(shots, 0), stage.accept, stage.reject});
    }
    return merged;
}

}  // namespace guardsim
