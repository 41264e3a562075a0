// Figures for people, with no more digits than their Monte Carlo error warrants.
#pragma once

#include <cstdint>
#include <string>

namespace guardsim {

/// Empty for NaN, "inf" or "-inf" for an infinity, and never "-0". Negative decimals round to tens and so on.
std::string with_decimals(double value, int decimals);

/// The decimals that put the last digit shown at the first digit of the error, but at most `most`.
int decimals_for(double mcse, int most);

/// The decimals that show `size` with this many significant digits, and none below zero.
int decimals_for_digits(double size, int digits);

/// The decimals of a percentage estimated from this many replications.
int percent_decimals(std::int64_t replications);

/// A probability as a percentage without the sign. What is not 0 or 100 is never rounded to them: "<0.1".
std::string as_percent(double probability, int decimals);

/// "100,000"
std::string with_commas(std::int64_t count);

}  // namespace guardsim
