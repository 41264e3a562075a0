// Confidence limits on the level at which a fitted curve reaches a given failure probability.
#pragma once

#include "sim/estimators/estimator.hpp"
#include "sim/estimators/profile.hpp"

namespace guardsim {

/// Turns fitted lines of one family into estimates, with the limits that the settings ask for.
class LineReader {
public:
    LineReader(const Family& family, const EstimatorSettings& settings);

    /// The maximum-likelihood line of these groups, which are on the family's scale.
    Estimate read(const Line& line, std::span<const ShotGroup> groups) const;
    /// The best line of a likelihood with the same origin. `peaks` are all the local maxima of a penalized
    /// one.
    Estimate read(const Line& line, const Likelihood& likelihood, std::span<const Peak> peaks) const;

private:
    bool needs_likelihood() const { return settings_.limits && settings_.limits != LimitMethod::posterior; }
    /// Nothing if the search for them fails.
    std::optional<Interval> limits(const Summit& summit, double eta) const;

    Family family_;
    const EstimatorSettings& settings_;
    double ir_eta_;
    double median_eta_;
    double z_;
};

}  // namespace guardsim
