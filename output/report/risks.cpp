#include "output/report/risks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "output/report/wording.hpp"

namespace guardsim::report {
namespace {

/// In the order of Costs.
std::array<Figure, 4> cost_figures(const PlanResults& plan, const Slice& slice, const RiskPlaces& places) {
    const std::size_t good = slice.points[places.good];
    const std::size_t bad = slice.points[places.bad];
    return {not_accepted(plan, good), plan.at(bad, metrics::accept), plan.specimens().figures[good],
            plan.specimens().figures[bad]};
}

}  // namespace

Figure not_accepted(const PlanResults& plan, std::size_t point) {
    const Figure& accepted = plan.at(point, metrics::accept);
    return {1 - accepted.value, accepted.mcse, 1 - accepted.exact};
}

Costs costs_of(const Subject& subject, std::size_t plan, const Slice& slice, const RiskPlaces& places) {
    const auto f = cost_figures(subject.results.plans[plan], slice, places);
    const std::int64_t replications = subject.results.replications_held();
    return {Uncertain::of_share(f[0], replications), Uncertain::of_share(f[1], replications),
            Uncertain::of_mean(f[2]), Uncertain::of_mean(f[3])};
}

Table risk_table(const Subject& subject, const QualitySweep& sweep, const Slice& slice,
                 const RiskPlaces& places) {
    const std::string setting =
        joined({sweep.guard.empty() ? "" : "guard " + sweep.guard, slice.setting}, ", ");
    Table table{
        fmt::format("The two risks and the mean panels used{}", setting.empty() ? "" : ", for " + setting),
        {"Plan", fmt::format("Good guard ({}) not accepted", percent_text(slice.probabilities[places.good])),
         fmt::format("Bad guard ({}) accepted", percent_text(slice.probabilities[places.bad])),
         "Panels, good guard", "Panels, bad guard"}};
    for (const std::size_t plan : sweep.plans) {
        const auto f = cost_figures(subject.results.plans[plan], slice, places);
        table.rows.push_back({subject.titles[plan], chance_cell(f[0], subject.results),
                              chance_cell(f[1], subject.results), Cell(f[2].value, shots_text(f[2])),
                              Cell(f[3].value, shots_text(f[3]))});
    }
    if (std::ranges::any_of(sweep.plans,
                            [&](std::size_t plan) { return subject.study.plans[plan].retests > 0; }))
        table.notes.emplace_back("Good and bad describe the guard at its first test, before any ageing.");
    return table;
}

}  // namespace guardsim::report
