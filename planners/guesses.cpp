#include "planners/guesses.hpp"

#include <fmt/format.h>

namespace guardsim {

Guesses Guesses::from(PlanKeys& keys) {
    Guesses guesses{Bracket::from(keys), keys.spread("sd_guess"), keys.rig()};
    const double advised = (guesses.bracket.high - guesses.bracket.low) / 6;
    if (guesses.sd > advised * (1 + tie_tolerance)) {
        keys.warn("sd_guess", fmt::format("above (high - low)/6 = {}, which the method assumes it is not",
                                          keys.rig().unit.text(advised)));
    }
    return guesses;
}

std::string Guesses::describe() const {
    return fmt::format("from a guess that the median lies between {} and {} with an sd of {}",
                       rig.unit.text(bracket.low), rig.unit.text(bracket.high), rig.unit.text(sd));
}

Request Guesses::seek_overlap(double& shrink, const Progress& progress) const {
    const auto [low, high] = bracket.moved(progress.briefing.shift);
    if (progress.log.empty()) return Shoot{(low + high) / 2};

    const ShotSummary& shots = progress.log.summary();
    const double s = sd * shrink;
    const double stride = std::max({2 * s, shots.range(), rig.resolution});
    if (shots.failures() == 0) return Shoot{std::max((high + shots.highest()) / 2, shots.highest() + stride)};
    if (shots.passes() == 0) return Shoot{std::min((low + shots.lowest()) / 2, shots.lowest() - stride)};
    const bool repeats = !can_bisect(shots.gap()) && std::abs(rig.round(shots.midpoint()) -
                                                              progress.log.last().level) < rig.resolution / 2;
    if (shots.gap() > s * (1 + tie_tolerance) && !repeats) return Shoot{shots.midpoint()};

    // Below half the resolution, the shot would round back onto the tied level for ever.
    shrink = std::max(0.8 * shrink, 1e-9);
    const double width = shots.range() > 0 ? std::min(s, shots.range()) : s;
    return ShootDOptimal{shots.midpoint(), std::max(width, rig.resolution / 2)};
}

}  // namespace guardsim
