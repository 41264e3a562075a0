#include "output/report/plan_titles.hpp"

#include <algorithm>

#include "output/report/markup.hpp"

namespace guardsim::report {

PlanTitles::PlanTitles(const std::vector<PlanResults>& plans) : plans_(plans) {
    const auto label = [](const PlanResults& plan) { return shortened(plan.label, 80); };
    for (const PlanResults& plan : plans) {
        if (plan.label.empty()) {
            titles_.push_back(plan.name);
        } else {
            const bool is_shared = std::ranges::count(plans, label(plan), label) > 1;
            titles_.push_back(is_shared ? plan.name + ": " + label(plan) : label(plan));
        }
    }
}

std::string PlanTitles::fitted_to(std::size_t plan, double width) const {
    const std::string& name = plans_[plan].name;
    const std::string& title = titles_[plan];
    const bool stands_alone = text_width(title) <= width || title.starts_with(name);
    return fitted(stands_alone ? title : name + ": " + title, width);
}

}  // namespace guardsim::report
