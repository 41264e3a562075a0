#include "planners/plan_keys.hpp"

#include <fmt/format.h>

#include <cmath>

#include "sim/size_limits.hpp"

namespace guardsim {

int PlanKeys::capped(Key key, double shots) {
    if (shots > size_limit::shots) {
        refuse(key, fmt::format("the plan could fire {:.0f} shots, above the limit of {} shots a plan", shots,
                                size_limit::shots));
    }
    return static_cast<int>(shots);
}

std::optional<double> PlanKeys::level_or_required() {
    if (has("energy")) return level("energy");
    return std::isnan(requirement().level) ? std::nullopt : std::optional(requirement().level);
}

Bracket Bracket::from(PlanKeys& keys) {
    const Bracket bracket{keys.level("low"), keys.level("high")};
    if (bracket.low >= bracket.high)
        keys.refuse("low",
                    fmt::format("must be below high, which is {}", keys.rig().unit.text(bracket.high)));
    return bracket;
}

std::string increment_text(const Increment& increment, const LevelUnit& unit) {
    switch (increment.scale) {
        case Increment::Scale::speed: return fmt::format("{:g} m/s", increment.size);
        case Increment::Scale::energy: return fmt::format("{:g} J", increment.size);
        case Increment::Scale::logarithm: return percent(std::expm1(increment.size));
        case Increment::Scale::level: break;
    }
    return unit.text(increment.size);
}

std::string percent(double probability) { return fmt::format("{:.4g}%", 100 * probability); }

std::string counted(int count, std::string_view noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string listed(const std::vector<std::string>& items) {
    std::string list;
    for (std::size_t i = 0; i < items.size(); ++i)
        list += (i == 0 ? "" : i + 1 == items.size() ? " and " : ", ") + items[i];
    return list;
}

}  // namespace guardsim
