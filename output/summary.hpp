// Results as tables: a summary for people, and every figure for programs.
#pragma once

#include "output/results.hpp"
#include "output/table.hpp"

namespace guardsim {

/// One figure a row. The table refers to `results`.
Table figure_rows(const Results& results);

/// What was run, and each plan in a sentence.
std::vector<std::string> summary_heading(const Results& results);

std::vector<Table> summary_tables(const Results& results);

/// The heading and the tables for people, and the rows for programs.
void print_results(const Results& results, Format format);

}  // namespace guardsim
