#include "sim/estimators/estimator.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace guardsim {
namespace {

std::vector<ShotGroup> by_level(const std::vector<ShotGroup>& groups) {
    std::vector<ShotGroup> sorted = groups;
    std::array<double, 64> levels;
    if (groups.size() > levels.size()) {
        std::ranges::sort(sorted, {}, &ShotGroup::level);
        return sorted;
    }
    // For so few, counting the lower ones is several times faster than the branches of a sort.
    std::ranges::transform(groups, levels.begin(), &ShotGroup::level);
    std::array<double, levels.size()> lower{};
    for (const ShotGroup& group : groups) {
        for (std::size_t i = 0; i < groups.size(); ++i) lower[i] += group.level < levels[i] ? 1.0 : 0.0;
    }
    std::array<std::uint8_t, levels.size()> ties{};
    for (std::size_t i = 0; i < groups.size(); ++i) {
        const auto place = static_cast<std::size_t>(lower[i]);
        sorted[place + ties[place]++] = groups[i];
    }
    return sorted;
}

}  // namespace

Sample Sample::of(std::vector<ShotGroup> groups) {
    std::erase_if(groups, [](const ShotGroup& group) { return group.shots == 0; });
    Sample sample;
    sample.summary = ShotSummary(groups);
    sample.groups = std::move(groups);
    return sample;
}

std::vector<ShotGroup> Sample::sorted() const {
    std::vector<ShotGroup> levels = by_level(groups);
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
    const double ir = curve.level_at(ir_eta);
    const double ir50 = curve.level_at(curve.link == Link::cloglog ? cloglog_median : 0);
    const double sd = curve.sd();
    if (!std::isfinite(ir + ir50 + sd)) return none("the fitted curve is so flat that its figures overflow");
    return {{}, ir, ir50, sd, {}, {}, {}, curve};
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
