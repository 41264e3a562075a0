// The opening lines, to be read aloud: which plans stop a bad guard, and at what cost.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <set>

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

/// Whether a plan draws on the shape of the failure curve, or only on the share that fail at the requirement.
enum class Reliance { none, possible, certain };

Reliance reliance(const Plan& plan, double required_level) {
    const Traits& traits = plan.traits();
    if (const PassFailTraits* const counting = traits.pass_fail()) {
        const bool is_elsewhere =
            counting->level && std::abs(*counting->level - required_level) > 1e-9 * std::abs(required_level);
        return is_elsewhere ? Reliance::certain : Reliance::none;
    }
    if (traits.is_scripted()) return Reliance::possible;
    if (traits.composite() == nullptr || !traits.composite()->key_needing_curve.empty())
        return Reliance::certain;
    Reliance most = Reliance::none;
    for (const auto& part : plan.parts) most = std::max(most, reliance(*part, required_level));
    return most;
}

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

    /// For a guard that is bad in name only.
    Item plain_verdicts() const { return {"The verdicts on this guard.", tell(trial_.plans)}; }

    /// What the words of the verdicts mean, and what they leave out.
    std::string terms() const {
        const bool has_undecided =
            trial_.good && std::ranges::any_of(trial_.plans, [&](std::size_t plan) {
                return best_value(figures(plan).at(*trial_.good, metrics::undecided)) >= 0.0005;
            });
        const bool has_retests = std::ranges::any_of(
            trial_.plans, [&](std::size_t plan) { return subject_.study.plans[plan].retests > 0; });
        return joined(
            {trial_.bad ? "To stop the bad guard is to accept it in at most 1 test in 10."
                        : "No bad guard is tested here, so this does not show whether a plan stops one.",
             !trial_.good ? "No good guard is tested here, so this does not show the cost in those."
             : trial_.bad ? "Panels are counted for the good guard."
                          : "",
             has_undecided ? "A test that ends without a verdict counts as turning the guard down." : "",
             has_retests ? "Under a programme, a guard is accepted only if it is still approved after the "
                           "last re-test."
                         : ""});
    }

    /// Whether the plans that stop the bad guard also do so at these other points, which have the same guard.
    std::optional<Item> other_settings(const Indices& points, bool are_all_shown) const {
        const Indices stoppers = plans_that(Stopping::stops);
        if (stoppers.empty() || points.empty()) return std::nullopt;
        Indices failing;
        bool all_stop = are_all_shown;
        std::optional<std::pair<std::size_t, std::size_t>> worst;  // a plan and a point
        for (const std::size_t plan : stoppers) {
            for (const std::size_t point : points) {
                const Stopping there = stopping(plan, point);
                all_stop &= there == Stopping::stops;
                if (there != Stopping::lets_through) continue;
                if (failing.empty() || failing.back() != plan) failing.push_back(plan);
                if (!worst ||
                    best_value(accepted(plan, point)) > best_value(accepted(worst->first, worst->second)))
                    worst = {plan, point};
            }
        }
        if (all_stop)
            return Item{"Other settings.",
                        "A plan that stops the bad guard here does so at every setting shown below."};
        if (!worst) return std::nullopt;
        const std::size_t point = worst->second;
        const std::vector<Axis>& axes = subject_.results.axes;
        Indices changed = first_indices(axes.size());
        std::erase_if(changed, [&](std::size_t a) {
            return index_on(axes, a, point) == index_on(axes, a, *trial_.bad);
        });
        return Item{
            "Other settings.",
            fmt::format("At some, {} no longer {} the bad guard. With {}, {} accepts it in {} of tests.",
                        quoted_titles(subject_, failing), failing.size() == 1 ? "stops" : "stop",
                        spoken_setting(axes, point, changed), name(worst->first),
                        chance_text(accepted(worst->first, point), subject_.results))};
    }

    /// A plan that extrapolates can stop a bad guard cheaply only because the curve suits it.
    std::optional<Item> assumed_curve(const Guard& guard) const {
        if (!guard.curve) return std::nullopt;
        Indices stoppers = plans_that(Stopping::stops);
        std::ranges::stable_sort(stoppers, {}, [&](std::size_t plan) { return best_value(specimens(plan)); });
        std::map<Reliance, Indices> plans;
        for (const std::size_t plan : stoppers) {
            const Experiment experiment = subject_.study.experiment(*trial_.bad, plan);
            plans[reliance(*experiment.plan, experiment.requirement.level)].push_back(plan);
        }
        const Indices& certain = plans[Reliance::certain];
        const Indices& possible = plans[Reliance::possible];
        const Indices& counting = plans[Reliance::none];
        if (certain.empty() && possible.empty()) return std::nullopt;
        const std::string curve = fmt::format(
            "the assumed failure curve, which is {} with {} sd of {}", guard.curve->family_name(),
            guard.is_uncertain() ? "a central" : "an", level_text(guard.curve->sd(), subject_.results.unit));
        const std::string_view noun = subject_.results.unit.noun();
        std::vector<std::string> sentences;
        if (!certain.empty())
            sentences.push_back(
                fmt::format("The figures of {} rest on {}.", quoted_titles(subject_, certain), curve));
        if (!possible.empty())
            sentences.push_back(fmt::format(
                "If a script does more than count failures at the required {}, the figures of {} rest on {}.",
                noun, quoted_titles(subject_, possible), certain.empty() ? curve : "it too"));
        sentences.emplace_back("On another curve they may be worse.");
        if (stoppers.size() > most_told && !counting.empty() && counting.front() != stoppers.front())
            sentences.push_back(
                fmt::format("{} only counts failures at the required {}, and stops the bad guard with {}.",
                            name(counting.front()), noun, used_text(counting.front())));
        return Item{"A caution.", joined(sentences)};
    }

private:
    const PlanResults& figures(std::size_t plan) const { return subject_.results.plans[plan]; }
    const Figure& accepted(std::size_t plan, std::size_t point) const {
        return figures(plan).at(point, metrics::accept);
    }
    const Figure& specimens(std::size_t plan) const {
        return figures(plan).specimens().figures[counted_at()];
    }
    std::size_t counted_at() const { return trial_.good ? *trial_.good : *trial_.bad; }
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

    std::string used_text(std::size_t plan) const { return panels_text(figures(plan), counted_at()); }

    std::string tell_one(std::size_t plan) const {
        std::vector<std::string> clauses;
        if (trial_.bad) clauses.push_back(fmt::format("accepts it in {} of tests", risk_text(plan)));
        if (trial_.good) {
            clauses.push_back(fmt::format("turns down the good guard in {}{}", loss_text(plan),
                                          trial_.bad ? "" : " of tests"));
        }
        clauses.push_back("uses " + used_text(plan));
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
        // To name the cheapest is to recommend it, which takes plans that do the same job.
        const bool are_rivals = std::ranges::all_of(plans, [&](std::size_t plan) {
            return guard_names(subject_.study, plan) == guard_names(subject_.study, plans.front()) &&
                   (!trial_.bad || stopping(plan, *trial_.bad) == Stopping::stops);
        });
        if (trial_.good) {
            const auto loss = [&](std::size_t plan) {
                return share(not_accepted(figures(plan), *trial_.good));
            };
            const auto [least, most] = extremes(plans, loss);
            sentences.push_back(fmt::format("{} turn down the good guard in {} of tests.",
                                            sentences.empty() ? "The plans" : "They",
                                            chances_text(loss_text(least), loss_text(most))));
            if (are_rivals && stands_out(least, plans, loss)) {
                named = least;
                sentences.push_back(
                    fmt::format("{} does so least often, with {}.", name(least), used_text(least)));
            }
        }
        const auto used = [&](std::size_t plan) { return Uncertain::of_mean(specimens(plan)); };
        const auto [fewest, most] = extremes(plans, used);
        sentences.push_back(
            fmt::format("On average they use {} panels.",
                        range_text(shots_text(specimens(fewest)), shots_text(specimens(most)))));
        if (are_rivals && stands_out(fewest, plans, used)) {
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
            return fmt::format(
                "{} accept it in {} of tests.",
                plans.size() == trial_.plans.size() ? "The plans" : quoted_titles(subject_, plans),
                chances_text(risk_text(least), risk_text(most)));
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

/// "Here", or "Here, with the shots set to 30,"
std::string here(const std::string& setting) {
    return setting.empty() ? "Here" : fmt::format("Here, with {},", setting);
}

std::string guard_words(const std::string& name) { return name.empty() ? "the main guard" : "guard " + name; }

/// Where plans also shoot guards that the sweep leaves alone.
std::string other_guards(const Subject& subject, const QualitySweep& sweep, std::size_t point) {
    std::map<std::string, std::string> others;
    for (const std::size_t plan : sweep.plans) {
        for (const GuardQuality& quality : guard_qualities(subject.study, point, plan)) {
            if (quality.name != sweep.guard && !std::isnan(quality.central))
                others[quality.name] =
                    fmt::format("{} fails {}", guard_words(quality.name), quality_text(quality));
        }
    }
    if (others.empty()) return {};
    std::vector<std::string> clauses;
    clauses.reserve(others.size());
    for (const auto& [name, clause] : others) clauses.push_back(clause);
    return fmt::format("Good and bad refer to {} alone; {}.", guard_words(sweep.guard), listed(clauses));
}

/// For guards whose shots do not bound their sd.
std::vector<Item> loose_bounds(const Subject& subject, std::size_t point) {
    std::vector<Item> items;
    std::set<std::string> seen;
    for (const std::size_t plan : subject.all_plans()) {
        const Experiment experiment = subject.study.experiment(point, plan);
        for (const Guard* guard : experiment.guards_shot()) {
            if (!seen.insert(guard->name).second || !guard->is_uncertain() ||
                !guard->uncertainty->leans_on_sd_max)
                continue;
            items.push_back(
                {fmt::format("What is known of {}.",
                             guard->name.empty() ? "the guard" : "guard " + guard->name),
                 fmt::format(
                     "Its {:.0f} logged shots leave room for an sd above {}, the most that is assumed. "
                     "With another bound these figures may differ.",
                     guard->uncertainty->shots,
                     level_text(guard->uncertainty->sd_max, subject.results.unit))});
        }
    }
    return items;
}

void append(std::vector<Item>& items, const std::optional<Item>& item) {
    if (item) items.push_back(*item);
}

bool is_same(double probability, double other) { return std::abs(probability - other) <= 1e-6 * other; }

/// The other points at which these guards fail as often as at `point`, against the same allowance.
Indices points_like(const Subject& subject, std::size_t plan, std::size_t point) {
    constexpr std::size_t most_tried = 256;
    const auto probabilities = [&](std::size_t each) {
        std::vector<double> all{subject.study.experiment(each, plan).requirement.ir_probability};
        for (const GuardQuality& quality : guard_qualities(subject.study, each, plan))
            all.push_back(quality.central);
        return all;
    };
    const std::vector<double> own = probabilities(point);
    Indices points = thinned(first_indices(subject.results.points()), most_tried);
    std::erase_if(points, [&](std::size_t each) {
        return each == point || !std::ranges::equal(probabilities(each), own, is_same);
    });
    return points;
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
    const std::size_t first = slice.points[good ? *good : *bad];
    const Teller teller(subject, trial);
    if (!sweep.guard.empty()) page.subsection("The plans that shoot guard " + sweep.guard);
    page.paragraph(joined({requirement_sentence(subject, first),
                           fmt::format("{} {}.", here(slice.spoken_setting), listed(guards)),
                           other_guards(subject, sweep, first), teller.terms()}));
    std::vector<Item> items = teller.verdicts();
    if (bad) {
        // Where a setting changes the guard itself, it is no longer the same question.
        const double probability = slice.probabilities[*bad];
        Indices others;
        for (const Slice& other : std::span(sweep.slices).subspan(1)) {
            if (is_same(other.probabilities[*bad], probability) && !meets(probability, other.ir_probability))
                others.push_back(other.points[*bad]);
        }
        append(items, teller.other_settings(others, others.size() + 1 == sweep.slices.size()));
        const Experiment experiment = subject.study.experiment(*trial.bad, sweep.plans.front());
        append(items, teller.assumed_curve(sweep.guard_of(experiment)));
    }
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
    double worst = 0;
    for (const GuardQuality& quality : guard_qualities(subject.study, point, plans.front())) {
        if (std::isnan(quality.central)) return;
        worst = std::max(worst, quality.central);
        guards.push_back(fmt::format("{} fails {}",
                                     quality.name.empty() ? "the guard" : "guard " + quality.name,
                                     quality_text(quality)));
    }
    const std::vector<Axis>& axes = subject.results.axes;
    const std::string setting = axes.size() <= 2 ? spoken_setting(axes, point, first_indices(axes.size()))
                                : point == 0     ? "the first value of every setting"
                                                 : "every setting at the reference point of the next section";
    const std::string opening =
        fmt::format("{} {} {}", requirement_sentence(subject, point), here(setting), listed(guards));
    if (const Indices sorting = sorting_plans(subject, plans, point); !sorting.empty()) {
        page.paragraph(opening + ". Each test meets a guard of its own, which may be good or bad.");
        return add_sorting(page, subject, sorting, point);
    }
    const bool is_bad = !meets(worst, allowed);
    Trial trial{plans};
    (is_bad ? trial.bad : trial.good) = point;
    const Teller teller(subject, trial);
    const bool is_narrow = is_bad && worst / (1 - worst) < 2 * allowed / (1 - allowed);
    if (is_narrow && teller.plans_that(Stopping::lets_through) == plans) {
        page.paragraph(
            opening +
            ". That misses the requirement too narrowly to show which plans stop a clearly bad guard.");
        return page.items({teller.plain_verdicts()});
    }
    page.paragraph(
        fmt::format("{}, so it counts as {}. {}", opening, is_bad ? "bad" : "good", teller.terms()));
    std::vector<Item> items = teller.verdicts();
    if (is_bad) {
        const Indices others = points_like(subject, plans.front(), point);
        append(items, teller.other_settings(others, others.size() + 1 == subject.results.points()));
        const Experiment experiment = subject.study.experiment(point, plans.front());
        for (const Guard* guard : experiment.guards_shot()) {
            if (!guard->curve) continue;
            append(items, teller.assumed_curve(*guard));
            break;
        }
    }
    page.items(items);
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
            for (const std::string& name : guards) names.push_back(guard_words(name));
            page.subsection("The plans that shoot " + listed(names));
        }
        add_point_answer(page, subject, plans);
    }
    page.items(loose_bounds(subject, subject.reference()));
}

}  // namespace guardsim::report
