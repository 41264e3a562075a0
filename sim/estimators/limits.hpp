// Confidence limits on the level at which a fitted curve reaches a given failure probability.
#pragma once

#include "sim/estimators/estimator.hpp"
#include "sim/estimators/likelihood.hpp"

namespace guardsim {

/// Turns fitted lines of one family into estimates, with the limits that the settings ask for.
class LineReader {
public:
    LineReader(const Family& family, bool penalized, const EstimatorSettings& settings);

    /// `groups` are on the family's scale. `peaks` are all the local maxima of a penalized likelihood.
    Estimate read(const Line& line, std::span<const ShotGroup> groups,
                  std::span<const Peak> peaks = {}) const;

private:
    /// Nothing if the search for them fails.
    std::optional<Interval> limits(const Likelihood& likelihood, const Line& line, const Slopes& top,
                                   std::span<const Peak> peaks, double eta) const;

    Family family_;
    bool penalized_;
    const EstimatorSettings& settings_;
    double ir_eta_;
    double median_eta_;
    double z_;
};

}  // namespace guardsim
