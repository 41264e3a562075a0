// Dixon and Mood's (1948) formulas for a staircase, written with the mean and variance of the rarer
// outcome's levels. On the grid that is their A/N and M; it also serves levels that scatter off it.
#include <cmath>

#include "sim/estimators/estimator.hpp"

namespace guardsim {
namespace {

/// The spacing of a real log's levels, if it is even to 1%.
std::optional<Increment> even_spacing(const Sample& sample) {
    const std::vector<ShotGroup> levels = sample.sorted();
    if (levels.size() < 2) return std::nullopt;
    const double step = sample.summary.range() / static_cast<double>(levels.size() - 1);
    for (std::size_t i = 1; i < levels.size(); ++i) {
        if (std::abs(levels[i].level - levels[i - 1].level - step) > 0.01 * step) return std::nullopt;
    }
    return Increment{step};
}

/// From the mean and sd on the step's scale. Between speed and energy it goes by dE = m·v·dv.
double sd_of_level(const Increment& step, double mean, double sd) {
    switch (step.scale) {
        case Increment::Scale::speed: return step.mass * std::abs(mean) * sd;
        case Increment::Scale::energy: return sd / (step.mass * step.level(mean));
        case Increment::Scale::logarithm: return Curve{Link::probit, true, mean, sd}.sd();
        case Increment::Scale::level: break;
    }
    return sd;
}

}  // namespace

Estimate dixon_mood(const Sample& sample, const EstimatorSettings& settings) {
    if (!sample.summary.has_both_outcomes()) return Estimate::none(missing_outcome(sample.summary));
    const std::optional<Increment> step = settings.step ? settings.step : even_spacing(sample);
    if (!step) return Estimate::none("the levels are not evenly spaced");

    const bool use_failures = sample.summary.failures() <= sample.summary.passes();
    const double origin = step->position(sample.summary.lowest());
    double n = 0;
    double a = 0;
    double b = 0;
    for (const ShotGroup& group : sample.groups) {
        const double count = use_failures ? group.failures : group.passes();
        const double i = (step->position(group.level) - origin) / step->size;
        n += count;
        a += i * count;
        b += i * i * count;
    }
    const double mean = origin + step->size * (a / n + (use_failures ? -0.5 : 0.5));
    const double sd = 1.62 * step->size * ((n * b - a * a) / (n * n) + 0.029);

    Estimate estimate;
    estimate.ir50 = step->level(mean);
    estimate.ir = step->level(mean + normal_quantile(settings.ir_probability) * sd);
    estimate.sd = sd_of_level(*step, mean, sd);
    if (std::isfinite(estimate.ir + estimate.ir50 + estimate.sd)) return estimate;
    return Estimate::none("its figures overflow");
}

}  // namespace guardsim
