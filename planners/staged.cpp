// Multiple sampling: a verdict may follow each whole stage. Pera et al. (2025) validate with two stages.
#include <fmt/format.h>

#include <algorithm>

#include "planners/counting_rule.hpp"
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

namespace {

std::string describe(const Stages& stages) {
    constexpr std::size_t most_spelt_out = 4;
    if (stages.size() > most_spelt_out) {
        return fmt::format("up to {} shots in {} stages, after each of which the failures so far may decide",
                           total_shots(stages), stages.size());
    }
    std::string text;
    for (const Stage& stage : stages) {
        std::vector<std::string> ends;
        if (stage.accept != Stage::never_accept)
            ends.push_back(stage.accept == 0 ? "accepting on no failure"
                                             : "accepting on at most " + counted(stage.accept, "failure"));
        if (stage.reject != Stage::never_reject)
            ends.push_back(fmt::format("rejecting on {} or more", counted(stage.reject, "failure")));
        text += fmt::format("{}{}{}{}", text.empty() ? "" : "; then ",
                            counted(stage.shots, text.empty() ? "shot" : "more shot"),
                            ends.empty() ? "" : ", ", listed(ends));
    }
    return text + (stages.size() > 1 ? " in all" : "");
}

}  // namespace

std::shared_ptr<const Procedure> staged(PlanKeys& keys) {
    const Stages stages = keys.stages("stages");
    double shots = 0;
    for (const Stage& stage : stages) shots += stage.shots;
    keys.capped("stages", shots);
    if (const auto fault = stages_fault(stages)) keys.refuse("stages", *fault);
    return counting_procedure(stages, keys.level_or_required(), describe(stages));
}

}  // namespace guardsim
