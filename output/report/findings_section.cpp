#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/report/oc_crossings.hpp"
#include "output/report/sections.hpp"
#include "output/report/wording.hpp"

namespace guardsim::report {
namespace {

/// "20", or "12.3 to 29"
std::string range_of_means(const Series& series, const Indices& points) {
    const auto [least, most] =
        std::ranges::minmax(points, {}, [&](std::size_t point) { return best_value(series.figures[point]); });
    return range_text(shots_text(series.figures[least]), shots_text(series.figures[most]));
}

std::string describe_shots(const Subject& subject, std::size_t index, const Indices& points) {
    const PlanResults& plan = subject.results.plans[index];
    const std::string shots = range_of_means(plan.get(metrics::mean_shots), points);
    const std::string panels = range_of_means(plan.specimens(), points);
    const std::string noun = panels == "1" ? "panel" : "panels";
    const std::string uses = panels == shots ? fmt::format("It uses {} {}", panels, noun)
                                             : fmt::format("It fires {} shots at {} {}", shots, panels, noun);
    const int cap = subject.study.experiment(points.front(), index).plan->traits().max_shots;
    if (std::ranges::all_of(points, [&](std::size_t point) {
            return best_value(plan.at(point, metrics::mean_shots)) == cap;
        }))
        return uses + ".";
    double longest = 0;
    for (const std::size_t point : points)
        longest = std::fmax(longest, plan.at(point, metrics::max_shots).value);
    const std::string average = uses + (points.size() > 1 && shots.find(" to ") != std::string::npos
                                            ? " on average, over the guards of the sweep"
                                            : " on average");
    if (longest >= cap) return fmt::format("{}, and at most {} shots in one test.", average, cap);
    return fmt::format("{}. It is capped at {} shots; the longest simulated test took {:.0f}.", average, cap,
                       longest);
}

/// "2% of tests, and in up to 9% for other guards"
std::string share_of_tests(const Subject& subject, const Series& series, const Indices& points,
                           std::size_t point) {
    const std::size_t worst =
        std::ranges::max(points, {}, [&](std::size_t p) { return best_value(series.figures[p]); });
    const std::string here = chance_text(series.figures[point], subject.results);
    const std::string most = chance_text(series.figures[worst], subject.results);
    return here + " of tests" +
           (here == most ? "" : fmt::format(", and in up to {} for other guards of the sweep", most));
}

std::string describe_estimate(const Subject& subject, std::size_t index, std::size_t point) {
    const PlanResults& plan = subject.results.plans[index];
    const std::vector<std::string> estimators = plan.estimators();
    if (estimators.empty()) return {};
    const auto figure = [&](const Metric& metric) {
        return plan.at(point, metric, estimators.front(), quantities::ir);
    };
    Figure median = figure(metrics::median_bias);
    if (!std::isfinite(best_value(median))) return {};
    const std::string overstates = fmt::format(
        "Where it has an estimate{}, it overstates the IR in {} of tests", estimator_aside(subject, index),
        chance_text(figure(metrics::overstated), subject.results,
                    1 - plan.at(point, metrics::no_estimate, estimators.front()).value));
    if (std::abs(best_value(median)) <= Uncertain::of_mean(median).error)
        return overstates + "; its median error cannot be told from zero.";
    const bool too_high = best_value(median) > 0;
    median = {std::abs(best_value(median)), median.mcse};
    return fmt::format("{}; its median estimate is {} {} too {}.", overstates,
                       error_text(median, subject.results.truth[point].sd), subject.results.unit.symbol,
                       too_high ? "high" : "low");
}

std::string describe_no_answer(const Subject& subject, std::size_t plan, const Indices& points,
                               std::size_t point) {
    const Series& undecided = subject.results.plans[plan].get(metrics::undecided);
    if (std::ranges::all_of(points, [&](std::size_t p) { return best_value(undecided.figures[p]) == 0; }))
        return subject.study.experiment(point, plan).plan->estimates()
                   ? "It gave a verdict in every simulated test."
                   : "";
    return fmt::format("It gives no verdict in {}.", share_of_tests(subject, undecided, points, point));
}

std::string describe_unmet(const Subject& subject, const PlanResults& plan, const Indices& points,
                           std::size_t point) {
    const Series* const unmet = plan.find(metrics::stop_unmet);
    if (unmet == nullptr) return {};
    return fmt::format("Its shots run out before its stop rule is met in {}.",
                       share_of_tests(subject, *unmet, points, point));
}

/// What the sentences about the plans of a sweep hold for.
std::string describe_sweep(const Subject& subject, const QualitySweep& sweep) {
    const Slice& slice = sweep.slices.front();
    const GuardQuality quality = sweep.quality(subject.study, slice.points.front());
    const bool estimates = std::ranges::any_of(
        sweep.plans, [&](std::size_t plan) { return subject.study.experiment(0, plan).plan->estimates(); });
    return joined(
        {fmt::format("{} from a failure probability of {} to one of {}{}{}.",
                     sweep.guard.empty() ? "The sweep runs" : "Guard " + sweep.guard + " is swept",
                     percent_text(slice.probabilities.front()), percent_text(slice.probabilities.back()),
                     quality.varies() ? ", in " + quality.central_words() : "",
                     slice.setting.empty() ? "" : ", and these sentences hold for " + slice.setting),
         estimates ? fmt::format("Errors and missing verdicts are those at {}.",
                                 percent_text(slice.probabilities[slice.borderline()]))
                   : ""});
}

Item describe_plan(const Subject& subject, OcCrossings& crossings, std::size_t plan) {
    const PlanResults& figures = subject.results.plans[plan];
    const QualitySweep* const sweep = subject.sweep_of(plan);
    Indices points{subject.reference()};
    std::size_t point = subject.reference();
    std::string verdicts = fmt::format("It accepts the guard in {} of tests.",
                                       chance_text(figures.at(point, metrics::accept), subject.results));
    if (sweep != nullptr) {
        const Slice& slice = sweep->slices.front();
        points = slice.points;
        point = points[slice.borderline()];
        verdicts = joined({sweep == &subject.sweeps().front() ? "" : describe_sweep(subject, *sweep),
                           crossings.sentences(*sweep, plan)});
    }
    return {subject.titles[plan] + ".",
            joined({verdicts, describe_shots(subject, plan, points), describe_estimate(subject, plan, point),
                    describe_no_answer(subject, plan, points, point),
                    describe_unmet(subject, figures, points, point)})};
}

std::string introduction(const Subject& subject) {
    if (subject.results.axes.empty()) return {};
    if (subject.sweeps().empty()) {
        return fmt::format("These figures hold{}. The next section shows what the other settings do.",
                           at_reference_text(subject).substr(1));
    }
    return joined({fmt::format("A guard's failure probability is here that at the required {}.",
                               subject.results.unit.noun()),
                   describe_sweep(subject, subject.sweeps().front())});
}

}  // namespace

void add_findings(Page& page, const Subject& subject) {
    page.section("Findings");
    page.paragraph(introduction(subject));
    OcCrossings crossings(subject);
    std::vector<Item> items;
    for (const std::size_t plan : subject.all_plans())
        items.push_back(describe_plan(subject, crossings, plan));
    page.items(items);
    for (const QualitySweep& sweep : subject.sweeps()) page.table(crossings.table(sweep));
}

}  // namespace guardsim::report
