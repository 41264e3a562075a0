// Figures and sweep keys in the words of a committee.
#pragma once

#include <string>
#include <vector>

#include "output/report/subject.hpp"
#include "output/table.hpp"

namespace guardsim::report {

/// With this many significant digits, and never rounded up to 100%: "0.18%".
std::string percent_text(double probability, int digits = 3);

/// With no more digits than its Monte Carlo error warrants; empty if it does not exist.
std::string share_text(const Figure& share, const Results& results);

/// The same for a sentence. What the simulation never saw is not called impossible: "under 0.2%".
/// It may be a share of only `part` of the tests.
std::string chance_text(const Figure& share, const Results& results, double part = 1);

/// The same for a table: "<0.2%".
Cell chance_cell(const Figure& share, const Results& results, double part = 1);

/// From one `chance_text` to a higher one: "2% to 5%", or "up to 5%".
std::string chances_text(const std::string& low, const std::string& high);

/// "2 to 5", or "2" if they are the same.
std::string range_text(const std::string& low, const std::string& high);

/// "“a”, “b” and 3 more"
std::string quoted_titles(const Subject& subject, const Indices& plans);

/// " (probit)", where the plan has other estimators too, or a script that may make its own estimate.
std::string estimator_aside(const Subject& subject, std::size_t plan);

/// "253.8 J"
std::string level_text(double level, const LevelUnit& unit);

/// "Error (J)"
std::string with_unit(std::string_view label, const LevelUnit& unit);

/// Without its unit, and rounded to its Monte Carlo error and to three digits. A small one is shown no finer
/// than the guard's sd warrants.
std::string error_text(const Figure& error, double true_sd);

std::string shots_text(const Figure& mean_shots);

/// "29 panels", or "39.3 panels on average"
std::string panels_text(const PlanResults& plan, std::size_t point);

/// "a, b and c"
std::string listed(const std::vector<std::string>& items);
std::string joined(const std::vector<std::string>& items, std::string_view separator = " ");
std::string capitalised(std::string text);
/// Of a limit; two are named after people.
std::string method_name(const std::string& method);

bool is_probability(const Axis& axis);
/// "scatter of the speed"
std::string axis_name(const Axis& axis);
/// "2 m/s", "5%"
std::string axis_value(const Axis& axis, std::size_t index);
/// "ageing per re-test = 2%, shots = 30"
std::string setting_text(std::span<const Axis> axes, std::size_t point, const Indices& named);
/// To be read aloud: "the ageing per re-test set to 2% and the shots set to 30".
std::string spoken_setting(std::span<const Axis> axes, std::size_t point, const Indices& named);
/// ", at" and the reference point; empty with no sweep.
std::string at_reference_text(const Subject& subject);

/// A table of the summary, which names plans and axes as the scenario does.
Table in_plain_words(Table table, const Subject& subject);

}  // namespace guardsim::report
