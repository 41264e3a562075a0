#include "sim/rig.hpp"

#include <numbers>

#include "sim/projectile.hpp"

namespace guardsim {

double Rig::with_speed_error(double level, double error) const {
    if (unit.kind == LevelUnit::Kind::speed) return std::max(level + error, 0.0);
    const double scaled = unit.scaled_mass(mass);
    return kinetic_energy(speed_of(level, scaled) + error, scaled);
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
