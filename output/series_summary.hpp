// The series of one shot log, each fitted, and compared.
#pragma once

#include <string>
#include <vector>

#include "output/fit_summary.hpp"
#include "sim/estimators/series.hpp"

namespace guardsim {

struct Comparison {
    const Estimator* estimator = nullptr;
    SeriesComparison result;
};

struct SeriesFit {
    std::string name;      // of the file
    std::string named_by;  // such as "thickness", or "column 3"
    std::vector<std::string> reading_notes;
    std::vector<std::string> reading_warnings;
    std::vector<LogFit> series{};  // never empty; each has the name of its series
    std::vector<Comparison> comparisons{};
};

/// One for each maximum-likelihood estimator of the fits, or else by probit. None for a single series.
std::vector<Comparison> comparisons_of(const std::vector<LogFit>& series);

std::vector<std::string> series_heading(const SeriesFit& fit);
std::vector<std::string> series_warnings(const SeriesFit& fit);

/// The columns of `fit_table` after a first one, `series`.
Table series_table(const SeriesFit& fit);
/// The same columns, for the shifts and the common sd.
Table shift_table(const SeriesFit& fit);
Table test_table(const SeriesFit& fit);
/// All three in the columns of the first, for programs.
Table whole_series_table(const SeriesFit& fit);

}  // namespace guardsim
