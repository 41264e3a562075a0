#include "sim/rig.hpp"

#include <numbers>

namespace guardsim {

void Rig::aim_all(std::span<const double> levels, std::span<double> aims) const {
    if (resolution > 0) {
        std::ranges::transform(levels, aims.begin(), [&](double level) { return aim(level); });
        return;
    }
    const double lowest = min_level;
    const double highest = max_level;
#pragma GCC unroll 4
    for (std::size_t i = 0; i < levels.size(); ++i) aims[i] = std::min(std::max(levels[i], lowest), highest);
}

void Rig::add_speed_errors(std::span<double> levels, double sd, std::span<const double> z) const {
    if (unit.kind == LevelUnit::Kind::speed) {
        for (std::size_t i = 0; i < levels.size(); ++i) levels[i] = std::max(levels[i] + sd * z[i], 0.0);
        return;
    }
    // The root of an energy is the speed times √(m/2).
    const double root_sd = sd * std::sqrt(unit.scaled_mass(mass) / 2);
    for (std::size_t i = 0; i < levels.size(); ++i) {
        const double root = std::max(std::sqrt(std::max(levels[i], 0.0)) + root_sd * z[i], 0.0);
        levels[i] = root * root;
    }
}

double Rig::with_speed_error(double level, double error) const {
    add_speed_errors({&level, 1}, 1, {&error, 1});
    return level;
}

double Rig::acting_share(double z) const {
    const double cosine = std::cos(z * angle_sd * std::numbers::pi / 180);
    return unit.kind == LevelUnit::Kind::speed ? std::abs(cosine) : cosine * cosine;
}

double Rig::failure_when_acting(const Guard& guard, double acting, const Circumstances& given) const {
    const auto against = [&](double strength) {
        const double any_panel =
            guard.failure_probability(acting * (1 + given.bias) / strength, given.lot_shift);
        return given.panel_effect ? guard.given_panel(any_panel, *given.panel_effect) : any_panel;
    };
    const double hit = against(given.strength);
    if (!misses()) return hit;
    return (1 - miss_probability) * hit + miss_probability * against(given.strength * miss_factor);
}

double Rig::failure_probability(const Guard& guard, double aimed, const Circumstances& given) const {
    const auto when_delivered = [&](double level) {
        if (angle_sd == 0) return failure_when_acting(guard, level, given);
        return normal_expectation(
            [&](double z) { return failure_when_acting(guard, level * acting_share(z), given); });
    };
    if (velocity_sd == 0) return when_delivered(aimed);
    return normal_expectation(
        [&](double z) { return when_delivered(with_speed_error(aimed, z * velocity_sd)); });
}

}  // namespace guardsim
