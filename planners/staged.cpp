// Multiple sampling: a verdict may follow each whole stage. Pera et al. (2025) validate with two stages.
#include <fmt/core.h>

#include <algorithm>

#include "planners/pass_fail.hpp"

namespace guardsim {

std::optional<std::string> stages_fault(const Stages& stages) {
    int fewest = 0;  // the failure counts with which a test can still be open
    int most = 0;
    int number = 0;
    for (const Stage& stage : stages) {
        ++number;
        if (fewest > most) {
            return fmt::format("stage {} is never reached: stage {} always gives a verdict", number,
                               number - 1);
        }
        if (stage.accept >= stage.reject) {
            return fmt::format("stage {} both accepts and rejects {} failures", number, stage.reject);
        }
        fewest = std::max(fewest, stage.accept + 1);
        most = std::min(most + stage.shots, stage.reject - 1);
    }
    if (fewest <= most) {
        return fmt::format(
            "the last stage can end without a verdict, with {} failure{}: its reject must be accept + 1",
            fewest, fewest == 1 ? "" : "s");
    }
    return std::nullopt;
}

}  // namespace guardsim
