// What a plan costs at a good guard and at a bad one.
#pragma once

#include "output/report/findings.hpp"
#include "output/report/subject.hpp"
#include "output/table.hpp"

namespace guardsim::report {

/// The share of tests that reject the guard or leave it undecided.
Figure not_accepted(const PlanResults& plan, std::size_t point);

Costs costs_of(const Subject& subject, std::size_t plan, const Slice& slice, const RiskPlaces& places);

/// The four costs of each plan of the sweep.
Table risk_table(const Subject& subject, const QualitySweep& sweep, const Slice& slice,
                 const RiskPlaces& places);

}  // namespace guardsim::report
