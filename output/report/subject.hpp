// What every section of a study's report is about.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "output/report/plan_titles.hpp"
#include "output/report/quality_sweeps.hpp"

namespace guardsim::report {

/// The experiment at a point of the sweep, but with another value on one axis, in that axis's units.
using ExperimentBetween =
    std::function<Experiment(std::size_t point, std::size_t plan, std::size_t axis, double value)>;

class Subject {
public:
    /// Throws an InputError if the results are not those of the study.
    Subject(const Results& its_results, const Study& its_study, const ExperimentBetween& its_between);

    const Results& results;
    const Study& study;
    const ExperimentBetween& between;
    const PlanTitles titles;

    const std::vector<QualitySweep>& sweeps() const { return sweeps_; }
    const QualitySweep* sweep_of(std::size_t plan) const;
    /// Where single figures are quoted: the borderline guard of the first slice, or else the first point.
    std::size_t reference() const { return reference_; }

    Indices all_plans() const { return first_indices(results.plans.size()); }
    Indices estimating_plans() const;

private:
    std::vector<QualitySweep> sweeps_;
    std::size_t reference_ = 0;
};

}  // namespace guardsim::report
