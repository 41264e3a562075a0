#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "output/report/sections.hpp"
#include "output/report/sweep_charts.hpp"
#include "output/report/wording.hpp"
#include "sim/engine/trace.hpp"

namespace guardsim::report {
namespace {

constexpr std::size_t most_panels = 6;
constexpr std::size_t most_shots = 150;
constexpr Pen pass_pen{colour::blue, Dash::none, Marker::open_circle};
constexpr Pen failure_pen{colour::vermilion, Dash::none, Marker::triangle};
constexpr Pen truth_pen{colour::green, Dash::dotted, Marker::none, 1.6};

std::string outcome(const Trace& trace, const LevelUnit& unit) {
    constexpr std::array verdicts{"accepted", "rejected", "undecided"};
    const std::string verdict = verdicts[static_cast<std::size_t>(trace.verdict)];
    if (trace.estimates.empty()) return capitalised(verdict);
    const Estimate& estimate = trace.estimates.front();
    if (!estimate.exists()) return "No estimate: " + verdict;
    const double lower = estimate.ir_limits.lower;
    const std::string limit = std::isnan(lower)   ? ""
                              : std::isinf(lower) ? ", no lower limit"
                                                  : ", lower limit " + level_text(lower, unit);
    return fmt::format("IR {}{}: {}", level_text(estimate.ir, unit), limit, verdict);
}

Panel example_panel(const Subject& subject, std::size_t plan) {
    const Experiment experiment = subject.study.experiment(subject.reference(), plan);
    const LevelUnit& unit = subject.results.unit;
    const Trace trace = trace_replication(experiment, subject.results.seed, 0);
    Layer path{Layer::Kind::line, {colour::pale, Dash::solid, Marker::none, 0.9}, {}};
    Layer passes{Layer::Kind::markers, pass_pen, {}};
    Layer failures{Layer::Kind::markers, failure_pen, {}};
    for (std::size_t i = 0; i < std::min(trace.shots.size(), most_shots); ++i) {
        path.data.push_back({static_cast<double>(i + 1), trace.shots[i].level});
        (trace.shots[i].failed ? failures : passes).data.push_back(path.data.back());
    }
    Panel panel{subject.titles.fitted_to(plan, 275),
                {"Shot"},
                {with_unit(capitalised(std::string(unit.noun())), unit)},
                {path, passes, failures}};
    if (trace.shots.size() > most_shots)
        panel.x.label = fmt::format("Shot (the first {} of {})", most_shots, trace.shots.size());
    panel.x.whole = true;
    panel.subtitle = outcome(trace, unit);
    panel.y_rules.push_back({experiment.requirement.level, reference_pen});
    if (const std::vector<const Guard*> guards = experiment.guards_shot();
        guards.size() == 1 && !guards.front()->varies())
        panel.y_rules.push_back({guards.front()->truth(experiment.requirement.ir_probability).ir, truth_pen});
    return panel;
}

}  // namespace

void add_examples(Page& page, const Subject& subject) {
    Indices all = subject.all_plans();
    std::erase_if(all,
                  [&](std::size_t plan) { return !subject.study.experiment(0, plan).plan->estimates(); });
    if (all.empty()) return;
    page.section("An example test of each estimating plan");
    const Indices plans = drawn_plans(all);
    for (std::size_t first = 0; first < plans.size(); first += most_panels) {
        Chart chart{"examples",
                    {},
                    {{"Pass", pass_pen},
                     {"Failure", failure_pen},
                     {fmt::format("Required {}", subject.results.unit.noun()), reference_pen}}};
        chart.panel_height = 150;
        for (std::size_t i = first; i < std::min(first + most_panels, plans.size()); ++i)
            chart.panels.push_back(example_panel(subject, plans[i]));
        const bool has_truth =
            std::ranges::any_of(chart.panels, [](const Panel& panel) { return panel.y_rules.size() > 1; });
        if (has_truth) chart.legend.push_back({"True IR", truth_pen});
        page.figure(
            std::move(chart),
            joined({fmt::format(
                        "The shots of the study's first simulated test, in order{}. It was not picked, and "
                        "need not be typical.",
                        at_reference_text(subject)),
                    undrawn_plans(all)}));
    }
}

}  // namespace guardsim::report
