// Figures and sweep keys in the words of a committee.
#pragma once

#include <string>
#include <vector>

#include "output/results.hpp"

namespace guardsim::report {

/// With this many significant digits, and never rounded up to 100%: "0.18%".
std::string percent_text(double probability, int digits = 3);

/// With no more digits than its Monte Carlo error warrants; empty if it does not exist.
std::string share_text(const Figure& share, std::int64_t replications);

/// "253.8 J"
std::string energy_text(double joules);

/// An energy without its unit, rounded to its Monte Carlo error and to three digits.
std::string error_text(const Figure& error);

std::string shots_text(const Figure& mean_shots);

/// "a, b and c"
std::string listed(const std::vector<std::string>& items);
std::string joined(const std::vector<std::string>& items, std::string_view separator = " ");
std::string capitalised(std::string text);

bool is_probability(const Axis& axis);
/// "scatter of the speed"
std::string axis_name(const Axis& axis);
/// "2 m/s", "5%"
std::string axis_value(const Axis& axis, std::size_t index);

}  // namespace guardsim::report
