#include "sim/estimators/prior.hpp"

#include <fmt/format.h>

namespace guardsim {

std::string Prior::fault() const {
    if (!sd_min || !sd_max) return {};
    if (*sd_min > *sd_max) return "the least sd is above the greatest";
    return *sd_max > widest_span * *sd_min ? "the greatest sd is above the limit of a million times the least"
                                           : "";
}

std::string Prior::describe(const LevelUnit& unit) const {
    if (sd_min && sd_min == sd_max) return "an sd of " + unit.text(*sd_min);
    return fmt::format("an sd from {} to {}", sd_min ? unit.text(*sd_min) : "1/250 of the range tested",
                       sd_max   ? unit.text(*sd_max)
                       : sd_min ? "the range tested"
                                : "that range");
}

}  // namespace guardsim
