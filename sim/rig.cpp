#include "sim/rig.hpp"

#include <numbers>

#include "sim/projectile.hpp"

namespace guardsim {

double Rig::with_speed_error(double energy, double error) const {
    return kinetic_energy(speed_of(energy, mass) + error, mass);
}

double Rig::acting_share(double z) const {
    const double cosine = std::cos(z * angle_sd * std::numbers::pi / 180);
    return cosine * cosine;
}

double Rig::failure_probability(const Guard& guard, double aimed, double strength) const {
    const auto when_acting = [&](double energy) {
        const double hit = guard.failure_probability(energy / strength);
        if (!misses()) return hit;
        return (1 - miss_probability) * hit +
               miss_probability * guard.failure_probability(energy / (strength * miss_factor));
    };
    const auto when_delivered = [&](double energy) {
        if (angle_sd == 0) return when_acting(energy);
        return normal_expectation([&](double z) { return when_acting(energy * acting_share(z)); });
    };
    if (velocity_sd == 0) return when_delivered(aimed);
    return normal_expectation(
        [&](double z) { return when_delivered(with_speed_error(aimed, z * velocity_sd)); });
}

}  // namespace guardsim
