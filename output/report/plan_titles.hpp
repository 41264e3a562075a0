#pragma once

#include <string>
#include <vector>

#include "output/results.hpp"

namespace guardsim::report {

/// What a page calls each plan.
class PlanTitles {
public:
    /// The plans must outlive this.
    explicit PlanTitles(const std::vector<PlanResults>& plans);

    /// The label, or the name.
    const std::string& operator[](std::size_t plan) const { return titles_[plan]; }
    /// No wider than `width` px. Cut labels can look alike, so one that is cut follows the name.
    std::string fitted_to(std::size_t plan, double width) const;

private:
    const std::vector<PlanResults>& plans_;
    std::vector<std::string> titles_;
};

}  // namespace guardsim::report
