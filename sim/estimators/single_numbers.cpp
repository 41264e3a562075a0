// Estimators that read one number off the shot log.
#include <algorithm>
#include <cmath>

#include "sim/estimators/estimator.hpp"

namespace guardsim {

Estimate highest_pass(const Sample& sample, const EstimatorSettings& /*settings*/) {
    double highest = -infinity;
    for (const ShotGroup& group : sample.groups) {
        if (group.level < sample.summary.lowest_failure()) highest = std::max(highest, group.level);
    }
    return std::isinf(highest) ? Estimate::none("no shot passed below the lowest failure")
                               : Estimate::single(highest);
}

Estimate midpoint(const Sample& sample, const EstimatorSettings& settings) {
    if (sample.summary.failures() == 0) return Estimate::none(missing_outcome(sample.summary));
    const Estimate below = highest_pass(sample, settings);
    return below.exists() ? Estimate::single((below.ir + sample.summary.lowest_failure()) / 2) : below;
}

Estimate balanced_mean(const Sample& sample, const EstimatorSettings& settings) {
    if (!sample.summary.has_both_outcomes()) return Estimate::none(missing_outcome(sample.summary));
    const double rarer = std::min(sample.summary.passes(), sample.summary.failures());
    const double count = settings.balanced_count ? *settings.balanced_count : std::min(3.0, rarer);
    if (count > rarer) return Estimate::none("there are too few shots of one outcome");

    const std::vector<ShotGroup> levels = sample.sorted();
    double sum = 0;
    double failures_left = count;
    double passes_left = count;
    for (std::size_t i = 0; i < levels.size(); ++i) {
        const ShotGroup& low = levels[i];
        const ShotGroup& high = levels[levels.size() - 1 - i];
        const double failures = std::min(failures_left, low.failures);
        const double passes = std::min(passes_left, high.passes());
        sum += failures * low.level + passes * high.level;
        failures_left -= failures;
        passes_left -= passes;
    }
    return Estimate::single(sum / (2 * count));
}

Estimate next_level(const Sample& sample, const EstimatorSettings& /*settings*/) {
    if (!std::isfinite(sample.next_level)) return Estimate::none("only a plan has a next level");
    return Estimate::single(sample.next_level);
}

}  // namespace guardsim
