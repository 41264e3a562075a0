#include "sim/estimators/estimator.hpp"

#include <algorithm>
#include <cmath>

namespace guardsim {

Sample Sample::of(std::vector<ShotGroup> groups) {
    Sample sample;
    sample.summary = ShotSummary(groups);
    sample.groups = std::move(groups);
    return sample;
}

std::vector<ShotGroup> Sample::sorted() const {
    std::vector<ShotGroup> levels = groups;
    std::ranges::sort(levels, {}, &ShotGroup::level);
    std::size_t count = 0;
    for (const ShotGroup group : levels) {
        if (count > 0 && levels[count - 1].level == group.level) {
            levels[count - 1].shots += group.shots;
            levels[count - 1].failures += group.failures;
        } else {
            levels[count++] = group;
        }
    }
    levels.resize(count);
    return levels;
}

Estimate Estimate::none(std::string_view reason) {
    Estimate estimate;
    estimate.missing = reason;
    return estimate;
}

Estimate Estimate::single(double level) {
    Estimate estimate;
    estimate.ir = estimate.ir50 = level;
    return estimate;
}

Estimate Estimate::from(const Curve& curve, double ir_eta) {
    constexpr double cloglog_median = -0.36651292058166433;  // ln ln 2
    Estimate estimate;
    estimate.ir = curve.level_at(ir_eta);
    estimate.ir50 = curve.level_at(curve.link == Link::cloglog ? cloglog_median : 0);
    estimate.sd = curve.sd();
    estimate.curve = curve;
    if (std::isfinite(estimate.ir + estimate.ir50 + estimate.sd)) return estimate;
    return none("the fitted curve is so flat that its figures overflow");
}

Estimate Estimator::estimate(const Sample& sample, const EstimatorSettings& settings) const {
    Estimate result;
    estimate_all({&sample, 1}, settings, {&result, 1});
    return result;
}

std::string_view missing_outcome(const ShotSummary& summary) {
    return summary.failures() == 0 ? "no shot failed" : "no shot passed";
}

}  // namespace guardsim
