#include "output/report/oc_crossings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/report/wording.hpp"
#include "sim/exact/exact_figures.hpp"
#include "sim/input_error.hpp"

namespace guardsim::report {
namespace {

using enum Crossing::Kind;

constexpr std::array acceptance_levels{0.95, 0.5, 0.05};

ExactCurve exact_curve(const Subject& subject, const QualitySweep& sweep, const Slice& slice,
                       std::size_t plan) {
    return [&, plan](double value) -> std::optional<OcPoint> {
        try {
            const Experiment experiment = subject.between(slice.points.front(), plan, sweep.axis, value);
            PlanFigures figures(subject.study.plans[plan]);
            add_exact_figures(experiment, subject.study.exact_limit(), figures);
            const double accept = figures.verdicts[static_cast<std::size_t>(Verdict::accept)].exact;
            if (std::isnan(accept)) return std::nullopt;
            return OcPoint{sweep.guard_of(experiment).failure_probability(experiment.requirement.level),
                           {accept},
                           value};
        } catch (const InputError&) {
            return std::nullopt;  // the scenario was checked at its own points only
        }
    };
}

/// "2.36%", "about 2.1%" or "between 1% and 10%"
std::string place_text(const Crossing& crossing) {
    switch (crossing.kind) {
        case solved: return percent_text(crossing.failure_probability);
        case jump: return percent_text(crossing.failure_probability) + " (a jump)";
        case interpolated: return "about " + percent_text(crossing.failure_probability, 2);
        case bracketed: break;
    }
    return fmt::format("between {} and {}", percent_text(crossing.low), percent_text(crossing.high));
}

/// The places in the slice where a plan accepts least and most often.
std::ranges::minmax_result<std::size_t> extremes(const Series& accept, const Slice& slice) {
    return std::ranges::minmax(first_indices(slice.points.size()), {},
                               [&](std::size_t i) { return best_value(accept.figures[slice.points[i]]); });
}

/// For a level that is not crossed: how near the sweep comes to it.
std::string nearest_text(const Subject& subject, const Slice& slice, std::size_t plan, double level) {
    const Series& accept = subject.results.plans[plan].get(metrics::accept);
    const bool stays_above = best_value(accept.figures[slice.points.front()]) > level;
    const auto [least, most] = extremes(accept, slice);
    const std::size_t place = stays_above ? least : most;
    return fmt::format("{} {} at {}", stays_above ? "still" : "only",
                       share_text(accept.figures[slice.points[place]], subject.results),
                       percent_text(slice.probabilities[place]));
}

std::string cell_text(const std::vector<Crossing>& found) {
    if (found.size() > 3)
        return fmt::format("several times between {} and {}", percent_text(found.front().low),
                           percent_text(found.back().high));
    std::vector<std::string> places(found.size());
    std::ranges::transform(found, places.begin(), [](const Crossing& crossing) {
        return place_text(crossing) + (crossing.rising ? " (rising)" : "");
    });
    return joined(places, "; ");
}

}  // namespace

const OcCrossings::ByLevel& OcCrossings::of(const QualitySweep& sweep, const Slice& slice, std::size_t plan) {
    const auto [entry, is_new] = known_.try_emplace({&slice, plan});
    if (!is_new) return entry->second;
    const Results& results = subject_.results;
    const Series& accept = results.plans[plan].get(metrics::accept);
    std::vector<OcPoint> curve(slice.points.size());
    for (std::size_t i = 0; i < curve.size(); ++i) {
        const std::size_t point = slice.points[i];
        curve[i] = {slice.probabilities[i],
                    Uncertain::of_share(accept.figures[point], results.replications_held()),
                    results.axes[sweep.axis].values[index_on(results.axes, sweep.axis, point)]};
    }
    for (std::size_t k = 0; k < acceptance_levels.size(); ++k)
        entry->second[k] = crossings(curve, acceptance_levels[k], exact_curve(subject_, sweep, slice, plan));
    return entry->second;
}

std::string OcCrossings::sentences(const QualitySweep& sweep, std::size_t plan) {
    const Slice& slice = sweep.slices.front();
    const Series& accept = subject_.results.plans[plan].get(metrics::accept);
    const auto text = [&](std::size_t i) {
        return chance_text(accept.figures[slice.points[i]], subject_.results);
    };
    const std::size_t last = slice.points.size() - 1;
    std::string ends = fmt::format(
        "It accepts the best guard of the sweep in {} of tests, and the worst in {}.", text(0), text(last));
    const ByLevel& found = of(sweep, slice, plan);
    const auto rises = [](const auto& some) { return std::ranges::any_of(some, &Crossing::rising); };
    if (std::ranges::any_of(found, rises)) {
        const std::size_t peak = extremes(accept, slice).max;
        return fmt::format(
            "{} A better guard is not always accepted more often: acceptance is highest, {}, at a "
            "failure probability of {}.",
            ends, text(peak), percent_text(slice.probabilities[peak]));
    }
    const std::vector<Crossing>& even = found[1];
    if (even.empty()) return ends;
    return fmt::format("{} Acceptance falls below one half at a failure probability {}{}.", ends,
                       even.front().kind == bracketed ? "" : "of ", place_text(even.front()));
}

Table OcCrossings::table(const QualitySweep& sweep) {
    const bool has_settings = !sweep.slices.front().setting.empty();
    Table table{
        fmt::format("The failure probability{} at which each plan accepts 95%, 50% and 5% of the time",
                    sweep.guard.empty() ? "" : " of guard " + sweep.guard),
        {"Plan", "95% accepted", "50% accepted", "5% accepted"}};
    if (has_settings) table.columns.insert(table.columns.begin() + 1, "Setting");
    std::string cells;
    for (const std::size_t plan : sweep.plans) {
        const Indices axes = axes_that_matter(subject_.results, {plan}, sweep.axis);
        std::set<std::string> seen;
        for (const Slice& slice : sweep.slices) {
            const std::string setting = setting_text(subject_.results.axes, slice.points.front(), axes);
            if (!seen.insert(setting).second) continue;
            Row& row = table.rows.emplace_back(Row{seen.size() == 1 ? subject_.titles[plan] : ""});
            if (has_settings) row.emplace_back(setting.empty() ? "any" : setting);
            for (std::size_t k = 0; k < acceptance_levels.size(); ++k) {
                const std::vector<Crossing>& found = of(sweep, slice, plan)[k];
                row.emplace_back(acceptance_levels[k],
                                 found.empty() ? nearest_text(subject_, slice, plan, acceptance_levels[k])
                                               : cell_text(found));
                cells += row.back().shown;
            }
        }
    }
    const auto if_used = [&](std::string_view word, const char* meaning) {
        return cells.find(word) != std::string::npos ? meaning : "";
    };
    table.notes.push_back(joined(
        {"A plain figure is solved on the plan's exact curve.",
         if_used("about",
                 "“About”: interpolated between two close points of the sweep, and subject to their "
                 "Monte Carlo error."),
         if_used("between",
                 "“Between”: the sweep's points are too far apart to say more; a finer sweep would."),
         if_used("jump", "“A jump”: acceptance leaps over that share."),
         if_used("still",
                 "“Still”: no guard of the sweep is accepted that seldom, and this one comes nearest."),
         if_used("only", "“Only”: no guard of the sweep is accepted that often, and this one comes nearest."),
         if_used("rising",
                 "“Rising”: here a better guard is accepted less often, as when one that never fails "
                 "leaves an estimating plan undecided.")}));
    if (const std::string omission = sweep.omission(); !omission.empty()) table.notes.push_back(omission);
    return table;
}

}  // namespace guardsim::report
