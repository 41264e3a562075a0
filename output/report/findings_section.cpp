#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "output/report/findings.hpp"
#include "output/report/sections.hpp"
#include "output/report/wording.hpp"

namespace guardsim::report {
namespace {

constexpr std::array acceptance_levels{0.95, 0.5, 0.05};

std::vector<OcPoint> oc_curve(const Subject& subject, std::size_t plan, const Slice& slice) {
    const Series& accept = subject.results.plans[plan].get(metrics::accept);
    std::vector<OcPoint> curve(slice.points.size());
    for (std::size_t i = 0; i < curve.size(); ++i) {
        curve[i] = {slice.probabilities[i], Uncertain::of_share(accept.figures[slice.points[i]],
                                                                subject.results.replications_held())};
    }
    return curve;
}

/// Empty if the curve does not cross the level.
std::string crossings_text(const std::vector<OcPoint>& curve, double level) {
    std::vector<std::string> places;
    for (const auto [probability, rising] : crossings(curve, level))
        places.push_back(percent_text(probability, 2) + (rising ? " (rising)" : ""));
    return places.size() > 3 ? fmt::format("{} to {}", places.front(), places.back()) : listed(places);
}

/// "95% of the time at a failure probability of 0.18% and 50% at 2.3%"; empty without such crossings.
std::string describe_crossings(const std::vector<OcPoint>& curve, bool rising) {
    std::vector<std::string> parts;
    for (const double level : acceptance_levels) {
        std::vector<Crossing> found = crossings(curve, level);
        std::erase_if(found, [&](const Crossing& crossing) { return crossing.rising != rising; });
        if (found.empty()) continue;
        parts.push_back(fmt::format(
            "{} {} {}", percent_text(level), parts.empty() ? "of the time at a failure probability of" : "at",
            percent_text((rising ? found.front() : found.back()).failure_probability, 2)));
    }
    return listed(parts);
}

std::string describe_span(const Subject& subject, std::size_t plan, const Slice& slice) {
    const std::vector<Figure>& accept = subject.results.plans[plan].get(metrics::accept).figures;
    const auto [least, most] =
        std::ranges::minmax(slice.points, {}, [&](std::size_t point) { return best_value(accept[point]); });
    const std::string low = share_text(accept[least], subject.results);
    const std::string high = share_text(accept[most], subject.results);
    return low == high ? fmt::format("It accepts every guard of the sweep {} of the time.", high)
                       : fmt::format("Within the sweep its acceptance stays between {} and {}.", low, high);
}

std::string describe_acceptance(const Subject& subject, std::size_t plan, const Slice& slice) {
    const std::vector<OcPoint> curve = oc_curve(subject, plan, slice);
    const std::string falling = describe_crossings(curve, false);
    const std::string rising = describe_crossings(curve, true);
    const bool misses_a_level =
        std::ranges::any_of(acceptance_levels, [&](double level) { return crossings(curve, level).empty(); });
    return joined(
        {falling.empty() ? "" : fmt::format("It accepts a guard {}.", falling),
         rising.empty() ? "" : fmt::format("Towards the best guards its acceptance falls, to {}.", rising),
         misses_a_level ? describe_span(subject, plan, slice) : ""});
}

/// "20", or "12.3 to 29"
std::string range_of_means(const Series& series, const Indices& points) {
    const auto [least, most] =
        std::ranges::minmax(points, {}, [&](std::size_t point) { return best_value(series.figures[point]); });
    const std::string low = shots_text(series.figures[least]);
    const std::string high = shots_text(series.figures[most]);
    return low == high ? low : low + " to " + high;
}

std::string describe_shots(const PlanResults& plan, const Indices& points) {
    const std::string shots = range_of_means(plan.get(metrics::mean_shots), points);
    const Series& longest = plan.get(metrics::max_shots);
    double limit = 0;
    for (const std::size_t point : points) limit = std::fmax(limit, best_value(longest.figures[point]));
    const bool is_fixed = shots == fmt::format("{:.0f}", limit);
    const std::string specimens = range_of_means(plan.specimens(), points);
    const std::string noun = specimens == "1" ? "specimen" : "specimens";
    const std::string uses = specimens == shots
                                 ? fmt::format("It uses {} {}", specimens, noun)
                                 : fmt::format("It fires {} shots at {} {}", shots, specimens, noun);
    if (is_fixed) return uses + ".";
    return fmt::format("{} on average, and up to {:.0f}{} in one test.", uses, limit,
                       specimens == shots ? "" : " shots");
}

/// "2% of tests, and in up to 9% for other guards"
std::string share_of_tests(const Subject& subject, const Series& series, const Indices& points,
                           std::size_t point) {
    const std::size_t worst =
        std::ranges::max(points, {}, [&](std::size_t p) { return best_value(series.figures[p]); });
    const std::string here = share_text(series.figures[point], subject.results);
    const std::string most = share_text(series.figures[worst], subject.results);
    return here + " of tests" + (here == most ? "" : fmt::format(", and in up to {} for other guards", most));
}

std::string describe_estimate(const Subject& subject, const PlanResults& plan, std::size_t point) {
    const std::vector<std::string> estimators = plan.estimators();
    if (estimators.empty()) return {};
    const auto figure = [&](const Metric& metric) {
        return plan.at(point, metric, estimators.front(), quantities::ir);
    };
    Figure median = figure(metrics::median_bias);
    if (!std::isfinite(best_value(median))) return {};
    const bool too_high = best_value(median) > 0;
    median = {std::abs(best_value(median)), median.mcse};
    return fmt::format(
        "Where it has an estimate, it overstates the IR {} of the time; its median estimate is {} {} too {}.",
        share_text(figure(metrics::overstated), subject.results),
        error_text(median, subject.results.truth[point].sd), subject.results.unit.symbol,
        too_high ? "high" : "low");
}

std::string describe_no_answer(const Subject& subject, std::size_t plan, const Indices& points,
                               std::size_t point) {
    if (!subject.study.experiment(point, plan).plan->estimates()) return {};
    const Series& undecided = subject.results.plans[plan].get(metrics::undecided);
    if (std::ranges::all_of(points, [&](std::size_t p) { return best_value(undecided.figures[p]) == 0; }))
        return "It gave an answer in every test.";
    return fmt::format("It gives no answer in {}.", share_of_tests(subject, undecided, points, point));
}

std::string describe_unmet(const Subject& subject, const PlanResults& plan, const Indices& points,
                           std::size_t point) {
    const Series* const unmet = plan.find(metrics::stop_unmet);
    if (unmet == nullptr) return {};
    return fmt::format("Its shots run out before its stop rule is met in {}.",
                       share_of_tests(subject, *unmet, points, point));
}

Item describe_plan(const Subject& subject, std::size_t plan) {
    const PlanResults& figures = subject.results.plans[plan];
    const QualitySweep* const sweep = subject.sweep_of(plan);
    Indices points{subject.reference()};
    std::size_t point = subject.reference();
    std::string verdicts = fmt::format("It accepts the guard {} of the time.",
                                       share_text(figures.at(point, metrics::accept), subject.results));
    if (sweep != nullptr) {
        const Slice& slice = sweep->slices.front();
        points = slice.points;
        point = points[slice.borderline()];
        verdicts = joined({sweep->guard.empty() ? "" : fmt::format("This is about guard {}.", sweep->guard),
                           describe_acceptance(subject, plan, slice)});
    }
    return {subject.titles[plan] + ".",
            joined({verdicts, describe_shots(figures, points), describe_estimate(subject, figures, point),
                    describe_no_answer(subject, plan, points, point),
                    describe_unmet(subject, figures, points, point)})};
}

Table crossings_table(const Subject& subject, const QualitySweep& sweep) {
    const bool has_settings = !sweep.slices.front().setting.empty();
    Table table{
        fmt::format("The failure probability{} at which each plan accepts 95%, 50% and 5% of the time",
                    sweep.guard.empty() ? "" : " of guard " + sweep.guard),
        {"Plan", "95% accepted", "50% accepted", "5% accepted"}};
    if (has_settings) table.columns.insert(table.columns.begin() + 1, "Setting");
    bool any_outside = false;
    bool any_rising = false;
    for (const std::size_t plan : sweep.plans) {
        const Indices axes = axes_that_matter(subject.results, {plan}, sweep.axis);
        std::set<std::string> seen;
        for (const Slice& slice : sweep.slices) {
            const std::string setting = setting_text(subject.results.axes, slice.points.front(), axes);
            if (!seen.insert(setting).second) continue;
            Row& row = table.rows.emplace_back(Row{seen.size() == 1 ? subject.titles[plan] : ""});
            if (has_settings) row.emplace_back(setting.empty() ? "any" : setting);
            const std::vector<OcPoint> curve = oc_curve(subject, plan, slice);
            for (const double level : acceptance_levels) {
                const std::string text = crossings_text(curve, level);
                any_outside |= text.empty();
                any_rising |= text.find("rising") != std::string::npos;
                row.emplace_back(level, !text.empty()                        ? text
                                        : curve.front().accept.value > level ? "always more"
                                                                             : "always less");
            }
        }
    }
    table.notes.emplace_back(
        "The figures are interpolated between the sweep's points, so a finer sweep sharpens them.");
    if (any_outside) {
        table.notes.back() +=
            " “Always more” or “always less”: every guard of the sweep is accepted more often, or less "
            "often, than "
            "that. Nothing is extrapolated.";
    }
    if (any_rising) {
        table.notes.emplace_back(
            "“Rising”: here a better guard is accepted less often. A guard that never fails leaves an "
            "estimating "
            "plan undecided.");
    }
    if (const std::string omission = sweep.omission(); !omission.empty()) table.notes.push_back(omission);
    return table;
}

std::string introduction(const Subject& subject) {
    if (subject.results.axes.empty()) return {};
    if (subject.sweeps().empty()) {
        return fmt::format(
            "These figures hold for one point of the sweep{}. The next section shows what the other "
            "settings do.",
            at_reference_text(subject));
    }
    const Slice& slice = subject.sweeps().front().slices.front();
    return joined(
        {fmt::format(
             "A guard's failure probability is the share of its specimens that fail at the required {}.",
             subject.results.unit.noun()),
         slice.setting.empty() ? "" : fmt::format("These sentences hold for {}.", slice.setting),
         subject.estimating_plans().empty()
             ? ""
             : fmt::format("Errors and missing answers are those for a failure probability of {}.",
                           percent_text(slice.probabilities[slice.borderline()]))});
}

}  // namespace

void add_findings(Page& page, const Subject& subject) {
    page.section("Findings");
    page.paragraph(introduction(subject));
    std::vector<Item> items;
    for (const std::size_t plan : subject.all_plans()) items.push_back(describe_plan(subject, plan));
    page.items(items);
    for (const QualitySweep& sweep : subject.sweeps()) page.table(crossings_table(subject, sweep));
}

}  // namespace guardsim::report
