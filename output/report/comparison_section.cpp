#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "output/report/risks.hpp"
#include "output/report/sections.hpp"
#include "output/report/wording.hpp"

namespace guardsim::report {
namespace {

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
            clauses.push_back(
                fmt::format("clearly beats {} in one respect or more, but is too close to call in another",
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
    const std::optional<RiskPlaces> places = risk_places(slice.probabilities, slice.ir_probability);
    if (!places) {
        return {
            fmt::format("no plan is called better, because the sweep does not hold both a good guard "
                        "(failure probability above 0 and at most {}) and a bad one.",
                        percent_text(slice.ir_probability))};
    }
    const std::string good = percent_text(slice.probabilities[places->good]);
    const std::string bad = percent_text(slice.probabilities[places->bad]);
    std::map<std::size_t, Costs> costs;
    for (const std::size_t plan : sweep.plans) costs[plan] = costs_of(subject, plan, slice, *places);
    const std::vector<Item> items = standings(subject, costs);
    const std::string judged =
        fmt::format("judged at failure probabilities of {} (good) and {} (bad)", good, bad);
    return {judged + (items.empty() ? ", no plan is better than another." : ":"), items,
            risk_table(subject, sweep, slice, *places)};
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
    if (all.size() == 2) page.table(all.back().table);  // the first is in the answer
}

}  // namespace

void add_comparisons(Page& page, const Subject& subject) {
    if (subject.results.plans.size() < 2) return;
    page.subsection("Is one plan better than another?");
    const std::string rule =
        "A plan is called better only if it is no worse in both risks, that of not accepting a good guard "
        "and "
        "that of accepting a bad one, and uses no more panels for either guard.";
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
        page.paragraph(
            "Only plans that shoot the same guards are compared. Good and bad refer to the swept guard "
            "alone.");
    for (const QualitySweep& sweep : subject.sweeps()) {
        if (sweep.plans.size() > 1) add_comparisons_along(page, subject, sweep);
    }
}

}  // namespace guardsim::report
