// The opening lines, to be read aloud: which plans stop a bad guard, and at what cost.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

#include "output/guard_quality.hpp"
#include "output/report/mixed_guards.hpp"
#include "output/report/risks.hpp"
#include "output/report/sections.hpp"
#include "output/report/wording.hpp"

namespace guardsim::report {
namespace {

/// A plan stops a guard that it accepts no more often than this: the usual consumer's risk.
constexpr double stopping_risk = 0.1;
/// More plans than this are told by their extremes.
constexpr std::size_t most_told = 3;

/// Some plans, and the points of the sweep at which they meet a good guard and a bad one.
struct Trial {
    Indices plans;
    std::optional<std::size_t> good{};
    std::optional<std::size_t> bad{};
};

enum class Stopping { stops, in_doubt, lets_through };

class Teller {
public:
    Teller(const Subject& subject, Trial trial) : subject_(subject), trial_(std::move(trial)) {}

    Stopping stopping(std::size_t plan, std::size_t point) const {
        const Uncertain risk = share(accepted(plan, point));
        if (risk.value + risk.error <= stopping_risk + 1e-9) return Stopping::stops;
        return risk.value - risk.error > stopping_risk ? Stopping::lets_through : Stopping::in_doubt;
    }

    Indices plans_that(Stopping wanted) const {
        Indices plans = trial_.plans;
        std::erase_if(plans, [&](std::size_t plan) { return stopping(plan, *trial_.bad) != wanted; });
        return plans;
    }

    std::vector<Item> verdicts() const {
        if (!trial_.bad) return {{"The cost in good guards.", tell(trial_.plans)}};
        std::vector<Item> items;
        const Indices stopping = plans_that(Stopping::stops);
        const Indices in_doubt = plans_that(Stopping::in_doubt);
        const Indices letting = plans_that(Stopping::lets_through);
        const auto subject_of = [&](const Indices& plans, std::string_view one, std::string_view many) {
            if (trial_.plans.size() == 1) return fmt::format("The plan {}.", one);
            if (plans.size() == trial_.plans.size()) return fmt::format("Every plan {}.", one);
            return fmt::format("{} of the {} plans {}.", plans.size(), trial_.plans.size(),
                               plans.size() == 1 ? one : many);
        };
        if (!stopping.empty())
            items.push_back(
                {subject_of(stopping, "stops the bad guard", "stop the bad guard"), tell(stopping)});
        if (!in_doubt.empty()) {
            items.push_back(
                {subject_of(in_doubt, "is too near the line to call", "are too near the line to call"),
                 tell(in_doubt)});
        }
        if (!letting.empty()) {
            items.push_back(
                {letting.size() == trial_.plans.size() && letting.size() > 1
                     ? "No plan stops the bad guard."
                     : subject_of(letting, "does not stop the bad guard", "do not stop the bad guard"),
                 letting.size() == trial_.plans.size() ? tell(letting) : tell_risk(letting)});
        }
        return items;
    }

private:
    const PlanResults& figures(std::size_t plan) const { return subject_.results.plans[plan]; }
    const Figure& accepted(std::size_t plan, std::size_t point) const {
        return figures(plan).at(point, metrics::accept);
    }
    const Figure& specimens(std::size_t plan) const {
        return figures(plan).specimens().figures[trial_.good ? *trial_.good : *trial_.bad];
    }
    Uncertain share(const Figure& figure) const {
        return Uncertain::of_share(figure, subject_.results.replications_held());
    }
    std::string name(std::size_t plan) const { return quoted_titles(subject_, {plan}); }
    std::string risk_text(std::size_t plan) const {
        return chance_text(accepted(plan, *trial_.bad), subject_.results);
    }
    std::string loss_text(std::size_t plan) const {
        return chance_text(not_accepted(figures(plan), *trial_.good), subject_.results);
    }

    /// "29 specimens", or "39.3 specimens on average"
    std::string specimens_text(std::size_t plan) const {
        const std::string count = shots_text(specimens(plan));
        const Figure& spread = figures(plan).at(trial_.good ? *trial_.good : *trial_.bad, metrics::sd_shots);
        return fmt::format("{} specimen{}{}", count, count == "1" ? "" : "s",
                           best_value(spread) == 0 ? "" : " on average");
    }

    std::string tell_one(std::size_t plan) const {
        std::vector<std::string> clauses;
        if (trial_.bad) clauses.push_back(fmt::format("accepts it in {} of tests", risk_text(plan)));
        if (trial_.good) {
            clauses.push_back(fmt::format("turns down the good guard in {}{}", loss_text(plan),
                                          trial_.bad ? "" : " of tests"));
        }
        clauses.push_back("uses " + specimens_text(plan));
        return fmt::format("{} {}.", name(plan), listed(clauses));
    }

    std::string tell(const Indices& plans) const {
        std::vector<std::string> sentences;
        std::optional<std::size_t> named;
        if (plans.size() <= most_told) {
            for (const std::size_t plan : plans) sentences.push_back(tell_one(plan));
            return joined(sentences);
        }
        if (trial_.bad) sentences.push_back(tell_risk(plans));
        if (trial_.good) {
            const auto loss = [&](std::size_t plan) {
                return share(not_accepted(figures(plan), *trial_.good));
            };
            const auto [least, most] = extremes(plans, loss);
            sentences.push_back(fmt::format("They turn down the good guard in {} of tests.",
                                            range_text(loss_text(least), loss_text(most))));
            if (stands_out(least, plans, loss)) {
                named = least;
                sentences.push_back(
                    fmt::format("{} does so least often, with {}.", name(least), specimens_text(least)));
            }
        }
        const auto used = [&](std::size_t plan) { return Uncertain::of_mean(specimens(plan)); };
        const auto [fewest, most] = extremes(plans, used);
        sentences.push_back(
            fmt::format("On average they use {} specimens.",
                        range_text(shots_text(specimens(fewest)), shots_text(specimens(most)))));
        if (stands_out(fewest, plans, used)) {
            sentences.push_back(fmt::format("{} uses the fewest{}.", name(fewest),
                                            trial_.good && named != fewest
                                                ? ", and turns down the good guard in " + loss_text(fewest)
                                                : ""));
        }
        return joined(sentences);
    }

    std::string tell_risk(const Indices& plans) const {
        if (plans.size() > most_told) {
            const auto [least, most] =
                extremes(plans, [&](std::size_t plan) { return share(accepted(plan, *trial_.bad)); });
            return fmt::format("{} accept it in {} of tests.",
                               plans.size() == trial_.plans.size() ? "They" : quoted_titles(subject_, plans),
                               range_text(risk_text(least), risk_text(most)));
        }
        std::vector<std::string> clauses;
        for (const std::size_t plan : plans) {
            clauses.push_back(clauses.empty()
                                  ? fmt::format("{} accepts it in {} of tests", name(plan), risk_text(plan))
                                  : fmt::format("{} in {}", name(plan), risk_text(plan)));
        }
        return listed(clauses) + ".";
    }

    using Cost = std::function<Uncertain(std::size_t plan)>;

    static std::ranges::minmax_result<std::size_t> extremes(const Indices& plans, const Cost& cost) {
        return std::ranges::minmax(plans, {}, [&](std::size_t plan) { return cost(plan).value; });
    }

    /// Whether its cost is the lowest beyond the Monte Carlo error.
    static bool stands_out(std::size_t best, const Indices& plans, const Cost& cost) {
        return std::ranges::all_of(plans, [&](std::size_t plan) {
            return plan == best || cost(plan).value - cost(best).value >
                                       std::hypot(cost(plan).error, cost(best).error) + 1e-9;
        });
    }

    const Subject& subject_;
    Trial trial_;
};

/// "1% of shots", or "1% of shots in the central lot (5% over all lots)"
std::string quality_text(const GuardQuality& quality) {
    if (!quality.varies()) return percent_text(quality.central) + " of shots";
    return fmt::format("{} of shots in {} ({} {})", percent_text(quality.central), quality.central_words(),
                       percent_text(quality.overall), quality.overall_words());
}

std::string requirement_sentence(const Subject& subject, std::size_t point) {
    const Requirement requirement = subject.study.experiment(point, 0).requirement;
    return fmt::format(
        "The requirement allows a failure probability of {}{}.", percent_text(requirement.ir_probability),
        std::isnan(requirement.level) ? "" : " at " + level_text(requirement.level, subject.results.unit));
}

std::string rule_sentence(const Trial& trial) {
    if (!trial.bad) return "No bad guard is tested here, so this does not show whether a plan stops one.";
    return joined({"To stop the bad guard is to accept it in at most 1 test in 10.",
                   trial.good ? "Specimens are counted for the good guard."
                              : "No good guard is tested here, so this does not show the cost in those."});
}

/// Whether the plans that stop the bad guard also do so at the other settings.
std::optional<Item> other_settings(const Subject& subject, const QualitySweep& sweep, const Teller& teller,
                                   std::size_t bad_place) {
    const Indices stopping = teller.plans_that(Stopping::stops);
    if (stopping.empty() || sweep.slices.size() < 2) return std::nullopt;
    const double bad = sweep.slices.front().probabilities[bad_place];
    Indices failing;
    bool all_stop = true;
    const Figure* worst = nullptr;
    std::string worst_case;
    for (const std::size_t plan : stopping) {
        for (const Slice& slice : std::span(sweep.slices).subspan(1)) {
            // Where a setting changes the guard itself, it is no longer the same question.
            if (std::abs(slice.probabilities[bad_place] - bad) > 1e-6 * bad || slice.ir_probability >= bad) {
                all_stop = false;
                continue;
            }
            const Stopping there = teller.stopping(plan, slice.points[bad_place]);
            all_stop &= there == Stopping::stops;
            if (there != Stopping::lets_through) continue;
            if (failing.empty() || failing.back() != plan) failing.push_back(plan);
            const Figure& risk = subject.results.plans[plan].at(slice.points[bad_place], metrics::accept);
            if (worst != nullptr && best_value(risk) <= best_value(*worst)) continue;
            worst = &risk;
            worst_case = fmt::format("With {}, {} accepts it in {} of tests.", slice.setting,
                                     quoted_titles(subject, {plan}), chance_text(risk, subject.results));
        }
    }
    if (all_stop)
        return Item{"Other settings.",
                    "A plan that stops the bad guard here does so at every setting shown below."};
    if (failing.empty()) return std::nullopt;
    return Item{"Other settings.",
                fmt::format("At some, {} no longer {} the bad guard. {}", quoted_titles(subject, failing),
                            failing.size() == 1 ? "stops" : "stop", worst_case)};
}

/// A plan that extrapolates can stop a bad guard cheaply only because the curve suits it.
std::optional<Item> assumed_curve(const Subject& subject, const QualitySweep& sweep, const Teller& teller,
                                  std::size_t point) {
    Indices plans = teller.plans_that(Stopping::stops);
    std::erase_if(
        plans, [&](std::size_t plan) { return subject.study.experiment(point, plan).plan->is_pass_fail(); });
    if (plans.empty()) return std::nullopt;
    const Experiment experiment = subject.study.experiment(point, plans.front());
    const Guard& guard = sweep.guard_of(experiment);
    if (!guard.curve) return std::nullopt;
    return Item{"A caution.", fmt::format("The figures of {} rest on the assumed failure curve, which is {} "
                                          "with {} sd of {}. On another curve they may be worse.",
                                          quoted_titles(subject, plans), guard.curve->family_name(),
                                          guard.is_uncertain() ? "a central" : "an",
                                          level_text(guard.curve->sd(), subject.results.unit))};
}

void add_sorting(Page& page, const Subject& subject, const Indices& plans, std::size_t point) {
    page.items(sorting_items(subject, plans, point));
    page.table(sorting_table(subject, plans, point));
}

void add_sweep_answer(Page& page, const Subject& subject, const QualitySweep& sweep) {
    const Slice& slice = sweep.slices.front();
    const std::optional<std::size_t> good = good_place(slice.probabilities, slice.ir_probability);
    const std::optional<std::size_t> bad = bad_place(slice.probabilities, slice.ir_probability);
    Trial trial{sweep.plans};
    std::vector<std::string> guards;
    if (good) {
        trial.good = slice.points[*good];
        guards.push_back("the good guard fails " + quality_text(sweep.quality(subject.study, *trial.good)));
    }
    if (bad) {
        trial.bad = slice.points[*bad];
        guards.push_back("the bad guard fails " + quality_text(sweep.quality(subject.study, *trial.bad)));
    }
    const std::string setting = slice.setting.empty() ? "Here" : fmt::format("Here, with {},", slice.setting);
    if (!sweep.guard.empty()) page.subsection("The plans that shoot guard " + sweep.guard);
    page.paragraph(joined({requirement_sentence(subject, slice.points[good ? *good : *bad]),
                           fmt::format("{} {}.", setting, listed(guards)), rule_sentence(trial)}));
    const Teller teller(subject, trial);
    std::vector<Item> items = teller.verdicts();
    if (const auto others = bad ? other_settings(subject, sweep, teller, *bad) : std::nullopt)
        items.push_back(*others);
    if (const auto caution = bad ? assumed_curve(subject, sweep, teller, *trial.bad) : std::nullopt)
        items.push_back(*caution);
    page.items(items);
    if (const auto places = risk_places(slice.probabilities, slice.ir_probability))
        page.table(risk_table(subject, sweep, slice, *places));
    const std::size_t point = slice.points[slice.borderline()];
    const Indices sorting = sorting_plans(subject, sweep.plans, point);
    if (sorting.empty()) return;
    page.paragraph(fmt::format(
        "The truth differs from test to test, so good and bad are mixed at every point of the sweep. "
        "Where the guard fails {}, the plans sort them as follows.",
        quality_text(sweep.quality(subject.study, point))));
    add_sorting(page, subject, sorting, point);
}

/// For plans that shoot the same guards, none of whose quality is swept.
void add_point_answer(Page& page, const Subject& subject, const Indices& plans) {
    const std::size_t point = subject.reference();
    const double allowed = subject.study.experiment(point, 0).requirement.ir_probability;
    std::vector<std::string> guards;
    bool is_bad = false;
    for (const GuardQuality& quality : guard_qualities(subject.study, point, plans.front())) {
        if (std::isnan(quality.central)) return;
        is_bad |= !meets(quality.central, allowed);
        guards.push_back(fmt::format("{} fails {}",
                                     quality.name.empty() ? "the guard" : "guard " + quality.name,
                                     quality_text(quality)));
    }
    const std::string where = at_reference_text(subject);
    if (const Indices sorting = sorting_plans(subject, plans, point); !sorting.empty()) {
        page.paragraph(fmt::format(
            "{} Here{} {}. Each test meets a guard of its own, which may be good or bad.",
            requirement_sentence(subject, point), where.empty() ? "" : where + ",", listed(guards)));
        return add_sorting(page, subject, sorting, point);
    }
    Trial trial{plans};
    (is_bad ? trial.bad : trial.good) = point;
    page.paragraph(joined({requirement_sentence(subject, point),
                           fmt::format("Here{} {}, so it counts as {}.", where.empty() ? "" : where + ",",
                                       listed(guards), is_bad ? "bad" : "good"),
                           rule_sentence(trial)}));
    page.items(Teller(subject, trial).verdicts());
}

}  // namespace

void add_answer(Page& page, const Subject& subject) {
    page.section("The answer");
    for (const QualitySweep& sweep : subject.sweeps()) add_sweep_answer(page, subject, sweep);
    std::map<std::set<std::string>, Indices> unswept;
    for (const std::size_t plan : subject.all_plans()) {
        if (subject.sweep_of(plan) == nullptr) unswept[guard_names(subject.study, plan)].push_back(plan);
    }
    for (const auto& [guards, plans] : unswept) {
        if (unswept.size() + subject.sweeps().size() > 1) {
            std::vector<std::string> names;
            for (const std::string& name : guards)
                names.push_back(name.empty() ? "the main guard" : "guard " + name);
            page.subsection("The plans that shoot " + listed(names));
        }
        add_point_answer(page, subject, plans);
    }
}

}  // namespace guardsim::report
