// The estimators' figures for one real shot log.
#pragma once

#include "output/table.hpp"
#include "sim/estimators/curve_check.hpp"

namespace guardsim {

struct LogFit {
    std::string name;  // of the file
    std::string unit;  // of the levels; may be empty
    std::vector<std::string> reading_notes;
    Sample sample;
    EstimatorSettings settings;
    std::vector<const Estimator*> estimators;
    std::vector<Estimate> estimates;  // one an estimator
    std::vector<std::string> warnings;
    std::vector<std::pair<std::string_view, CurveCheck>> checks;  // by the name of the family
    std::optional<Estimate> proof;                                // holds only the posterior's limits
    std::string_view sd_called_for;  // "greater" or "smaller", where the shots rule out the bounds of `proof`

    /// Null if that family was not tested.
    const CurveCheck* check_of(const Family& family) const;
    /// Whether a lower limit of a level is unbounded, or at or below zero where levels cannot be.
    bool sets_no_limit(double lower) const;
};

/// The shots read, how they were read, and the zone of mixed results.
std::vector<std::string> fit_heading(const LogFit& fit);

/// estimator, quantity, value, lower, upper. Its notes say why an estimate is missing.
Table fit_table(const LogFit& fit);

/// The log likelihood and McFadden's R² of each curve, and the test of its fit; it has no rows if there is
/// none.
Table goodness_table(const LogFit& fit);

/// Where an IR lies far outside the levels tested, or rests on a formula outside its range.
std::vector<std::string> fit_warnings(const LogFit& fit);

}  // namespace guardsim
