#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "output/report/findings.hpp"
#include "output/report/sections.hpp"
#include "output/report/wording.hpp"

namespace guardsim::report {
namespace {

using CostFigures = std::array<Figure, 4>;  // in the order of Costs

CostFigures cost_figures(const PlanResults& plan, std::size_t good, std::size_t bad) {
    const Figure& accepted = plan.at(good, metrics::accept);
    return {Figure{1 - accepted.value, accepted.mcse, 1 - accepted.exact}, plan.at(bad, metrics::accept),
            plan.specimens().figures[good], plan.specimens().figures[bad]};
}

std::string quoted_titles(const Subject& subject, const Indices& plans) {
    constexpr std::size_t most_named = 6;
    std::vector<std::string> titles;
    for (const std::size_t plan : plans) {
        if (titles.size() < most_named) titles.push_back("“" + subject.titles[plan] + "”");
    }
    if (plans.size() > most_named) titles.push_back(fmt::format("{} more", plans.size() - most_named));
    return listed(titles);
}

/// Plans are compared only with those that shoot the same guards.
std::vector<Item> standings(const Subject& subject, const std::map<std::size_t, Costs>& costs) {
    std::map<std::size_t, std::set<std::string>> guards;
    for (const auto& [plan, unused] : costs) guards[plan] = guard_names(subject.study, plan);
    std::vector<Item> items;
    for (const auto& [plan, own] : costs) {
        std::map<Standing, Indices> rivals;
        for (const auto& [rival, other] : costs) {
            if (guards[plan] == guards[rival]) rivals[standing(own, other)].push_back(rival);
        }
        std::vector<std::string> clauses;
        if (rivals.contains(Standing::better))
            clauses.push_back(
                fmt::format("is better than {}", quoted_titles(subject, rivals[Standing::better])));
        if (rivals.contains(Standing::too_close)) {
            clauses.push_back(fmt::format("gains on {}, but with a difference too close to call",
                                          quoted_titles(subject, rivals[Standing::too_close])));
        }
        if (!clauses.empty()) items.push_back({subject.titles[plan], joined(clauses, "; it ") + "."});
    }
    return items;
}

struct Comparison {
    std::string conclusion;
    std::vector<Item> standings{};
    Table table{};
};

Comparison compare(const Subject& subject, const QualitySweep& sweep, const Slice& slice) {
    const std::string setting =
        joined({sweep.guard.empty() ? "" : "guard " + sweep.guard, slice.setting}, ", ");
    const std::optional<RiskPlaces> places = risk_places(slice.probabilities, slice.ir_probability);
    if (!places) {
        return {
            fmt::format("no plan is called better, because the sweep does not hold both a good guard "
                        "(failure probability above 0 and at most {}) and a bad one.",
                        percent_text(slice.ir_probability))};
    }
    const std::string good = percent_text(slice.probabilities[places->good]);
    const std::string bad = percent_text(slice.probabilities[places->bad]);
    Table table{
        fmt::format("The two risks and the mean specimens used{}", setting.empty() ? "" : ", for " + setting),
        {"Plan", fmt::format("Good guard ({}) not accepted", good),
         fmt::format("Bad guard ({}) accepted", bad), "Specimens, good guard", "Specimens, bad guard"}};
    std::map<std::size_t, Costs> costs;
    const std::int64_t replications = subject.results.replications_held();
    for (const std::size_t plan : sweep.plans) {
        const CostFigures f =
            cost_figures(subject.results.plans[plan], slice.points[places->good], slice.points[places->bad]);
        costs[plan] = {Uncertain::of_share(f[0], replications), Uncertain::of_share(f[1], replications),
                       Uncertain::of_mean(f[2]), Uncertain::of_mean(f[3])};
        table.rows.push_back({subject.titles[plan], Cell(f[0].value, share_text(f[0], subject.results)),
                              Cell(f[1].value, share_text(f[1], subject.results)),
                              Cell(f[2].value, shots_text(f[2])), Cell(f[3].value, shots_text(f[3]))});
    }
    const std::vector<Item> items = standings(subject, costs);
    const std::string judged =
        fmt::format("judged at failure probabilities of {} (good) and {} (bad)", good, bad);
    return {judged + (items.empty() ? ", no plan is better than another." : ":"), items, table};
}

void add_comparisons_along(Page& page, const Subject& subject, const QualitySweep& sweep) {
    std::vector<Comparison> all(sweep.slices.size());
    std::ranges::transform(sweep.slices, all.begin(),
                           [&](const Slice& slice) { return compare(subject, sweep, slice); });
    const bool agree =
        all.size() > 1 && std::ranges::all_of(all, [&](const Comparison& each) {
            return each.conclusion == all.front().conclusion && each.standings == all.front().standings;
        });
    for (std::size_t i = 0; i < (agree ? 1 : all.size()); ++i) {
        const std::string setting = joined({sweep.guard.empty() ? "" : "guard " + sweep.guard,
                                            agree ? "every setting shown" : sweep.slices[i].setting},
                                           ", ");
        page.paragraph(
            capitalised(joined({setting.empty() ? "" : "for " + setting, all[i].conclusion}, ", ")));
        page.items(all[i].standings);
    }
    for (const Comparison& each : std::span(all).first(all.size() == 2 ? 2 : 1)) page.table(each.table);
}

}  // namespace

void add_comparisons(Page& page, const Subject& subject) {
    if (subject.results.plans.size() < 2) return;
    page.subsection("Is one plan better than another?");
    const std::string rule =
        "A plan is called better only if it is no worse in both risks, that of not accepting a good guard "
        "and "
        "that of accepting a bad one, and uses no more specimens for either guard.";
    if (std::ranges::none_of(subject.sweeps(),
                             [](const QualitySweep& sweep) { return sweep.plans.size() > 1; })) {
        page.paragraph(
            rule +
            " That takes a sweep of one guard's failure probability for both plans. This study has "
            "none, so it calls no plan better.");
        return;
    }
    page.paragraph(rule +
                   " It must gain in at least one of these, and a difference counts only beyond the Monte "
                   "Carlo error. For other guards the order may differ.");
    if (std::ranges::any_of(subject.all_plans(), [&](std::size_t plan) {
            return guard_names(subject.study, plan) != guard_names(subject.study, 0);
        }))
        page.paragraph("Only plans that shoot the same guards are compared.");
    for (const QualitySweep& sweep : subject.sweeps()) {
        if (sweep.plans.size() > 1) add_comparisons_along(page, subject, sweep);
    }
}

}  // namespace guardsim::report
