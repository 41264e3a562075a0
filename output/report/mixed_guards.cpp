#include "output/report/mixed_guards.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/report/wording.hpp"

namespace guardsim::report {
namespace {

std::string share_of(const Subject& subject, std::size_t plan, std::size_t point, const Metric& metric,
                     const Metric& verdict) {
    const PlanResults& figures = subject.results.plans[plan];
    return chance_text(figures.at(point, metric), subject.results, figures.at(point, verdict).value);
}

Item tell_one(const Subject& subject, std::size_t plan, std::size_t point) {
    const PlanResults& figures = subject.results.plans[plan];
    const std::string bad = share_of(subject, plan, point, metrics::bad_given_accept, metrics::accept);
    const std::string good = share_of(subject, plan, point, metrics::good_given_reject, metrics::reject);
    const std::string accepted = chance_text(figures.at(point, metrics::accept), subject.results);
    return {subject.titles[plan] + ".",
            joined({fmt::format("It accepts {} of the guards{}.", accepted,
                                bad.empty() ? "" : fmt::format(", and {} of those are bad", bad)),
                    good.empty() ? "" : fmt::format("Of those that it rejects, {} are good.", good),
                    fmt::format("It uses {}.", panels_text(figures, point))})};
}

}  // namespace

Indices sorting_plans(const Subject& subject, Indices plans, std::size_t point) {
    std::erase_if(plans, [&](std::size_t plan) {
        return subject.results.plans[plan].find(metrics::bad_given_accept) == nullptr ||
               std::ranges::none_of(guard_qualities(subject.study, point, plan), &GuardQuality::varies);
    });
    return plans;
}

std::vector<Item> sorting_items(const Subject& subject, const Indices& plans, std::size_t point) {
    constexpr std::size_t most_told = 3;
    const auto bad = [&](std::size_t plan) {
        return subject.results.plans[plan].at(point, metrics::bad_given_accept).value;
    };
    Indices told = plans;
    if (plans.size() > most_told) {
        std::erase_if(told, [&](std::size_t plan) { return std::isnan(bad(plan)); });
        std::ranges::stable_sort(told, {}, bad);
        told = thinned(told, 2);
    }
    std::vector<Item> items;
    for (const std::size_t plan : told) items.push_back(tell_one(subject, plan, point));
    if (plans.size() > most_told && told.size() == 2)
        items.push_back(
            {"The other plans.", "Their shares of bad guards among the accepted lie between these two."});
    return items;
}

Table sorting_table(const Subject& subject, const Indices& plans, std::size_t point) {
    Table table{"How each plan sorts good guards from bad ones",
                {"Plan", "Accepted", "Bad, of the accepted", "Rejected", "Good, of the rejected", "Panels"}};
    for (const std::size_t plan : plans) {
        const PlanResults& figures = subject.results.plans[plan];
        Row& row = table.rows.emplace_back(Row{subject.titles[plan]});
        for (const auto& [verdict, wrong] : {std::pair{metrics::accept, metrics::bad_given_accept},
                                             {metrics::reject, metrics::good_given_reject}}) {
            const Figure& share = figures.at(point, verdict);
            row.push_back(chance_cell(share, subject.results));
            row.push_back(chance_cell(figures.at(point, wrong), subject.results, share.value));
        }
        row.emplace_back(figures.specimens().figures[point].value,
                         shots_text(figures.specimens().figures[point]));
    }
    return table;
}

}  // namespace guardsim::report
