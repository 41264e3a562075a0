// Where the truth varies, a plan meets good guards and bad ones, and the question is how well it sorts them.
#pragma once

#include "output/report/page.hpp"
#include "output/report/subject.hpp"

namespace guardsim::report {

/// Those of the plans that meet such a mixture at this point, and whose results say how they sort it.
Indices sorting_plans(const Subject& subject, Indices plans, std::size_t point);

/// How many of the accepted guards are bad, and of the rejected ones good.
std::vector<Item> sorting_items(const Subject& subject, const Indices& plans, std::size_t point);
Table sorting_table(const Subject& subject, const Indices& plans, std::size_t point);

}  // namespace guardsim::report
