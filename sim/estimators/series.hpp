// Whether series of shots differ: parallel curves and likelihood-ratio tests.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "sim/estimators/estimator.hpp"

namespace guardsim {

using ShotSeries = std::vector<ShotGroup>;

struct RatioTest {
    double chi_squared = no_value;
    std::size_t degrees = 0;
    double p = no_value;
};

/// From what the further parameters gain in log likelihood.
RatioTest ratio_test(double gain, std::size_t degrees);

/// The least upper bound of the log likelihood over rising curves with one scale, and a location for each
/// series. It exists even where the curves do not. NaN if the search fails.
double common_sd_log_likelihood(Link link, std::span<const ShotSeries> series);

/// A series' IR50 less the reference's; for a logarithmic family, their ratio.
struct Shift {
    double value = no_value;
    Interval limits;
};

struct SeriesComparison {
    std::string_view missing;     // why there are no shifts; empty if there are
    std::size_t reference = 0;    // the first series with both outcomes
    std::vector<Shift> shifts;    // one a series; without a value for the reference, and for one outcome only
    double common_sd = no_value;  // not for a logarithmic family, whose sd grows with the level
    RatioTest shift_test;
    RatioTest sd_test;  // only if every series has a curve of its own
};

/// The limits are one-sided, from the profile likelihood.
SeriesComparison compare_series(const Family& family, std::span<const ShotSeries> series, double confidence);

}  // namespace guardsim
