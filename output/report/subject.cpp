#include "output/report/subject.hpp"

#include <algorithm>

namespace guardsim::report {

Subject::Subject(const Results& its_results, const Study& its_study, const ExperimentBetween& its_between)
    : results(its_results), study(its_study), between(its_between), titles(its_results.plans) {
    sweeps_ = find_quality_sweeps(results, study);
    if (sweeps_.empty()) return;
    const Slice& first = sweeps_.front().slices.front();
    reference_ = first.points[first.borderline()];
}

const QualitySweep* Subject::sweep_of(std::size_t plan) const {
    for (const QualitySweep& sweep : sweeps_) {
        if (std::ranges::binary_search(sweep.plans, plan)) return &sweep;
    }
    return nullptr;
}

Indices Subject::estimating_plans() const {
    Indices plans = all_plans();
    std::erase_if(plans, [&](std::size_t plan) { return study.plans[plan].estimators.empty(); });
    return plans;
}

}  // namespace guardsim::report
