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

/// The axis along which the guard gets better or worse (its failure probability, else its mean or the
/// required energy), if there is one.
std::optional<std::size_t> quality_axis(const Results& results);

/// For each setting of the other axes, the point whose guard is nearest to just meeting the requirement.
std::vector<std::size_t> borderline_points(const Results& results);

/// At most `most` of the points, evenly spread, with the first and the last.
std::vector<std::size_t> thinned(const std::vector<std::size_t>& points, std::size_t most);

}  // namespace guardsim
