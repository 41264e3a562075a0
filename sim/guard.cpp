#include "sim/guard.hpp"

#include <algorithm>
#include <cmath>

namespace guardsim {

double Guard::failure_probability(double level, double lot_shift) const {
    if (!curve) return bare_probability;
    if (std::isnan(level)) return no_value;
    const double sound = curve->cdf(level - lot_shift);
    if (!has_flaws()) return sound;
    return (1 - flaw_share) * sound + flaw_share * curve->cdf(level / flaw_factor - lot_shift);
}

double Guard::quantile(double probability, double lot_shift) const {
    const double sound = curve->quantile(probability) + lot_shift;
    if (!has_flaws()) return sound;
    const double flawed = sound * flaw_factor;  // a mixture's quantile lies between those of its parts
    return find_root([&](double x) { return failure_probability(x, lot_shift) - probability; },
                     std::min(sound, flawed), std::max(sound, flawed));
}

double Guard::given_panel(double probability, double effect) const {
    if (probability <= 0 || probability >= 1) return probability;
    const double excess = normal_quantile(probability) - std::sqrt(panel_correlation) * effect;
    if (panel_correlation == 1) return excess > 0 ? 1 : 0;
    return normal_cdf(excess / std::sqrt(1 - panel_correlation));
}

double Guard::quantile_on_panel(double own, double effect) const {
    const double z =
        std::sqrt(panel_correlation) * effect + std::sqrt(1 - panel_correlation) * normal_quantile(own);
    return std::min(normal_cdf(z), 1 - 0x1p-53);
}

double Guard::strength_after(int hits) const { return std::clamp(std::pow(hit_factor, hits), 1e-100, 1e100); }

Truth Guard::truth(double ir_probability, double lot_shift) const {
    if (!curve) return {};
    double sd = curve->sd();
    if (has_flaws()) {
        const double gap = (1 - flaw_factor) * (curve->mean() + lot_shift);
        sd = std::sqrt((1 - flaw_share + flaw_share * flaw_factor * flaw_factor) * sd * sd +
                       flaw_share * (1 - flaw_share) * gap * gap);
    }
    return {quantile(ir_probability, lot_shift), quantile(0.5, lot_shift), sd};
}

double Guard::overall_failure_probability(double level) const {
    const auto over_lots = [&](const Guard& guard) {
        if (lot_sd == 0 || std::isnan(level)) return guard.failure_probability(level);
        return normal_expectation([&](double z) { return guard.failure_probability(level, lot_sd * z); });
    };
    if (!is_uncertain()) return over_lots(*this);
    Guard drawn = *this;
    double sum = 0;
    for (const auto& [possible, weight] : uncertainty->curves) {
        drawn.become(possible);
        sum += weight * over_lots(drawn);
    }
    return sum;
}

void Guard::become(const Curve& drawn) {
    curve = drawn;
    if (anchor) move_to(anchor->probability, anchor->level);
}

void Guard::move_to(double probability, double level) {
    anchor = {probability, level};
    const double offset = curve->scale * link_quantile(curve->link, probability);
    const auto location_for = [&](double x) { return (curve->logarithmic ? std::log(x) : x) - offset; };
    const double sound = location_for(level);
    curve->location = sound;
    if (!has_flaws()) return;
    const double flawed = location_for(level / flaw_factor);
    const auto excess = [&](double location) {
        curve->location = location;
        return failure_probability(level) - probability;
    };
    const double location = find_root(excess, std::min(sound, flawed), std::max(sound, flawed));
    curve->location = location;
}

}  // namespace guardsim
