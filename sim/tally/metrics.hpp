// Every metric, with its public name. docs/methods.md explains them at more length.
#pragma once

#include <array>
#include <string>
#include <string_view>

namespace guardsim {

struct Metric {
    enum class Unit { share, shots, panels, level };

    std::string_view name;
    Unit unit;
    std::string_view meaning;

    std::string numbered(int number) const { return std::string(name) + std::to_string(number); }
    /// As the result file has them.
    std::string units(std::string_view of_levels) const {
        return std::string(unit == Unit::share    ? "1"
                           : unit == Unit::shots  ? "shots"
                           : unit == Unit::panels ? "panels"
                                                  : of_levels);
    }
};

namespace metrics {

using enum Metric::Unit;

// Of a plan.
inline constexpr Metric accept{"accept", share, "tests that accept the guard"};
inline constexpr Metric reject{"reject", share, "tests that reject the guard"};
inline constexpr Metric undecided{"undecided", share, "tests that give no verdict"};
inline constexpr Metric mean_shots{"mean_shots", shots, "mean shots in a test"};
inline constexpr Metric sd_shots{"sd_shots", shots, "sd of the shots in a test"};
inline constexpr Metric max_shots{"max_shots", shots, "the most shots seen in one test"};
inline constexpr Metric mean_panels{"mean_panels", panels, "mean panels begun in a test"};
inline constexpr Metric stop_unmet{"stop_unmet", share,
                                   "tests whose shots ran out before the stop rule was met"};
inline constexpr Metric bad_given_accept{"bad_given_accept", share,
                                         "accepted guards that miss the requirement"};
inline constexpr Metric good_given_reject{"good_given_reject", share,
                                          "rejected guards that meet the requirement"};
/// A script's own figure, under the name that it gives; and the same name with this ending.
inline constexpr Metric record{"", share, "mean of what the script recorded, over the tests that did"};
inline constexpr Metric record_missing{"_missing", share, "tests in which the script did not record it"};
/// A series of metrics, whose names end in the number of the re-test.
inline constexpr Metric approved_after{"approved_after_", share, "guards still approved after this re-test"};

// Of an estimator.
inline constexpr Metric no_estimate{"no_estimate", share, "tests that give no estimate"};
inline constexpr Metric leans_on_sd_max{"leans_on_sd_max", share,
                                        "estimates whose posterior is cut off by the upper bound of the sd"};

// Of one quantity of an estimator, over the tests with an estimate.
inline constexpr Metric bias{"bias", level, "mean error, which is the estimate less the truth"};
inline constexpr Metric empirical_sd{"empirical_sd", level, "sd of the error"};
inline constexpr Metric rmse{"rmse", level, "root of the mean squared error"};
inline constexpr Metric median_bias{"median_bias", level, "median error"};
inline constexpr Metric q05{"q05", level, "5% quantile of the error"};
inline constexpr Metric q95{"q95", level, "95% quantile of the error"};
inline constexpr Metric overstated{"overstated", share, "estimates above the truth"};
inline constexpr Metric largest_error_share{"largest_error_share", share,
                                            "part of all squared error that one test makes up"};
inline constexpr Metric coverage{"coverage", share, "lower limits at or below the truth"};
inline constexpr Metric unbounded{"unbounded", share, "lower limits that are unbounded"};
inline constexpr Metric median_lower{"median_lower", level, "median lower limit"};
inline constexpr Metric failure_at_estimate{"failure_at_estimate", share,
                                            "mean true failure probability at the reported IR"};

/// Those that a record may not be named after.
inline constexpr std::array all{accept,
                                reject,
                                undecided,
                                mean_shots,
                                sd_shots,
                                max_shots,
                                mean_panels,
                                stop_unmet,
                                bad_given_accept,
                                good_given_reject,
                                no_estimate,
                                leans_on_sd_max,
                                bias,
                                empirical_sd,
                                rmse,
                                median_bias,
                                q05,
                                q95,
                                overstated,
                                largest_error_share,
                                coverage,
                                unbounded,
                                median_lower,
                                failure_at_estimate};

/// In the order of Verdict.
inline constexpr std::array verdicts{accept, reject, undecided};

}  // namespace metrics

/// What estimators estimate.
namespace quantities {

inline constexpr std::string_view ir = "ir";
inline constexpr std::string_view ir50 = "ir50";
inline constexpr std::string_view sd = "sd";

}  // namespace quantities

}  // namespace guardsim
