#pragma once

#include <string>

#include "output/report/chart.hpp"

namespace guardsim::report {

enum class Medium { svg, pdf };

/// The bytes that gnuplot makes of the chart. Without gnuplot, an InputError says what to install.
std::string draw(const Chart& chart, Medium medium);

}  // namespace guardsim::report
