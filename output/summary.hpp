// Results as tables: a summary for people, and every figure for programs.
#pragma once

#include "output/results.hpp"
#include "output/table.hpp"

namespace guardsim {

/// One figure a row. The table refers to `results`.
Table figure_rows(const Results& results);

/// What was run, and each plan in a sentence.
std::vector<std::string> summary_heading(const Results& results);

/// `study` is that of the scenario in the results. Without it, nothing is said of lots.
std::vector<Table> summary_tables(const Results& results, const Study* study);

/// The heading and the tables for people, and the rows for programs.
void print_results(const Results& results, const Study* study, Format format);

}  // namespace guardsim
