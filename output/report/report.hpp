// The two reports. docs/report.md describes them.
#pragma once

#include "output/fit_summary.hpp"
#include "output/report/page.hpp"
#include "output/report/subject.hpp"
#include "output/series_summary.hpp"

namespace guardsim::report {

/// `study` and `between` are those of the scenario in the results.
Page study_page(const Results& results, const Study& study, const ExperimentBetween& between);

/// `command` holds the words that were typed.
Page fit_page(const LogFit& fit, const std::vector<std::string>& command);
Page series_page(const SeriesFit& fit, const std::vector<std::string>& command);

}  // namespace guardsim::report
