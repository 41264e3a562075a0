#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/report/sections.hpp"
#include "output/report/wording.hpp"

namespace guardsim::report {
namespace {

constexpr std::size_t most_guards_drawn = 4;

std::string guard_title(const Guard& guard) {
    return guard.name.empty() ? "The guard" : "Guard " + guard.name;
}

std::string describe_panels(const Guard& guard) {
    return joined(
        {guard.panel_correlation > 0
             ? fmt::format("The resistances that the shots on one panel meet have a correlation of {:g}.",
                           guard.panel_correlation)
             : "",
         guard.hit_factor != 1 ? fmt::format("Each hit leaves a panel {:g} times its resistance; the figures "
                                             "before are those of a first hit.",
                                             guard.hit_factor)
                               : ""});
}

std::string describe_uncertainty(const Guard& guard, const LevelUnit& unit) {
    const Uncertainty& known = *guard.uncertainty;
    return joined(
        {fmt::format(
             "That is only the central estimate from a log of {:.0f} shots. Each test draws {} from what "
             "those shots leave possible, assuming {}.",
             known.shots, guard.anchor ? "an sd" : "a mean and an sd",
             Prior{known.sd_min, known.sd_max}.describe(unit)),
         guard.anchor ? "Its curve is then moved to the failure probability that the scenario sets." : "",
         known.leans_on_sd_max
             ? "The shots do not rule out a larger sd, so the results depend on that upper bound."
             : ""});
}

std::string describe_guard(const Guard& guard, const Requirement& requirement, const LevelUnit& unit) {
    if (!guard.curve) {
        return fmt::format("A shot fails with a probability of {}; no failure curve is assumed.",
                           percent_text(guard.bare_probability));
    }
    std::string text =
        fmt::format("Its resistance is {}, with a mean of {} and a standard deviation (sd) of {}.",
                    guard.curve->family_name(), level_text(guard.curve->mean(), unit),
                    level_text(guard.curve->sd(), unit));
    if (guard.is_uncertain()) text += " " + describe_uncertainty(guard, unit);
    if (guard.has_flaws()) {
        text += fmt::format(
            " Those are the figures without flaws; {} of shots meet a flaw, which has {:g} times the "
            "resistance.",
            percent_text(guard.flaw_share), guard.flaw_factor);
    }
    if (guard.lot_sd > 0)
        text +=
            fmt::format(" Each test meets one lot, and lots differ about that central one with an sd of {}.",
                        level_text(guard.lot_sd, unit));
    if (std::isnan(requirement.level)) return text;
    const GuardQuality quality = GuardQuality::of(guard, requirement.level);
    text += fmt::format(" At {}, {} of shots at a fresh panel fail{}.", level_text(requirement.level, unit),
                        percent_text(quality.central),
                        quality.varies() ? fmt::format(" in {}, and {} {}", quality.central_words(),
                                                       percent_text(quality.overall), quality.overall_words())
                                         : "");
    return text;
}

std::string describe_rig(const Rig& rig) {
    const LevelUnit& unit = rig.unit;
    const std::string speeds = unit.kind == LevelUnit::Kind::speed ? unit.symbol : "m/s";
    std::vector<std::string> faults;
    if (rig.resolution > 0) faults.push_back("aims are rounded to " + level_text(rig.resolution, unit));
    if (rig.min_level > 0) faults.push_back("it cannot aim below " + level_text(rig.min_level, unit));
    if (std::isfinite(rig.max_level))
        faults.push_back("it cannot aim above " + level_text(rig.max_level, unit));
    if (rig.velocity_sd > 0)
        faults.push_back(fmt::format("the speed scatters by {:g} {} (sd)", rig.velocity_sd, speeds));
    if (rig.velocity_error_sd > 0)
        faults.push_back(
            fmt::format("the recorded speed errs by {:g} {} (sd)", rig.velocity_error_sd, speeds));
    if (rig.angle_sd > 0) faults.push_back(fmt::format("the angle scatters by {:g}° (sd)", rig.angle_sd));
    if (rig.misses()) {
        faults.push_back(fmt::format("{} of shots miss the weakest point and meet {:g} times its resistance",
                                     percent_text(rig.miss_probability), rig.miss_factor));
    }
    if (rig.bias_sd > 0) {
        faults.push_back(
            fmt::format("each test's laboratory delivers more or less than it records, by {} (sd)",
                        percent_text(rig.bias_sd)));
    }
    if (rig.reading_sd > 0)
        faults.push_back(fmt::format("a reading errs by {} (sd)", level_text(rig.reading_sd, unit)));
    return joined({faults.empty()
                       ? fmt::format("It is perfect: it delivers and records the {} aimed at.", unit.noun())
                       : capitalised(listed(faults)) + ".",
                   std::isnan(rig.mass) ? "" : fmt::format("The projectile weighs {:g} kg.", rig.mass)});
}

std::string describe_sweep(const Results& results) {
    std::vector<std::string> parts;
    for (const Axis& axis : results.axes) {
        std::vector<std::string> values;
        if (axis.size() <= 4 || !axis.words.empty()) {
            for (std::size_t i = 0; i < axis.size(); ++i) values.push_back(axis_value(axis, i));
        } else {
            const auto [low, high] = std::ranges::minmax_element(axis.values);
            values.push_back(fmt::format("{} values from {} to {}", axis.size(),
                                         axis_value(axis, low - axis.values.begin()),
                                         axis_value(axis, high - axis.values.begin())));
        }
        parts.push_back(fmt::format("the {} ({})", axis_name(axis), listed(values)));
    }
    return fmt::format("The study varies {}{}.", listed(parts),
                       parts.size() > 1 ? ", in every combination" : "");
}

std::string describe_plan(const Subject& subject, const Experiment& experiment, std::size_t index) {
    const Plan& plan = *experiment.plan;
    const LevelUnit& unit = experiment.rig.unit;
    std::string text = plan.describe(unit) + ".";
    if (plan.guard) text += fmt::format(" It shoots guard {}.", plan.guard->name);
    if (const auto& rule = plan.estimation) {
        if (rule->guess_error && plan.traits().is_scripted()) {
            text += fmt::format(" It is given a guess of IR50 that errs by {} (sd).",
                                level_text(*rule->guess_error, unit));
        } else if (rule->guess_error) {
            text += *rule->guess_error > 0
                        ? fmt::format(" Its levels move with a guess of IR50 that errs by {} (sd).",
                                      level_text(*rule->guess_error, unit))
                        : " Its levels are centred on the true IR50.";
        }
        const std::string limit =
            rule->decide_on_lower_limit
                ? fmt::format("the lower {} {} limit of ", percent_text(rule->settings.confidence),
                              method_name(subject.results.plans[index].limits))
                : "";
        const EstimatingTraits& traits = *plan.traits().estimating();
        text +=
            traits.is_scripted || traits.reads_margin ? " Where it gives no verdict of its own, it" : " It";
        text += fmt::format(" accepts if {}the {} estimate of the IR reaches {}.", limit,
                            rule->estimators.front()->name,
                            level_text(experiment.requirement.level + rule->margin, unit));
    }
    return text;
}

void add_failure_curve(Page& page, const Guard& guard, const Requirement& requirement, const LevelUnit& unit,
                       const std::string& where) {
    const Truth truth = guard.truth(requirement.ir_probability);
    const double tail = std::min(requirement.ir_probability / 10, 0.001);
    const double low = std::max(std::fmin(guard.quantile(tail), requirement.level), 0.0);
    const double high = std::fmax(guard.quantile(0.998), requirement.level);
    const Pen ir_pen{colour::vermilion, Dash::none, Marker::circle};
    const Pen median_pen{colour::black, Dash::none, Marker::square};
    const Pen required_pen{colour::grey, Dash::dashed, Marker::none, 1.2};
    Layer curve{Layer::Kind::line, {colour::blue}, {}};
    constexpr int steps = 160;
    for (int i = 0; i <= steps; ++i) {
        const double level = std::lerp(low, high, static_cast<double>(i) / steps);
        curve.data.push_back({level, guard.failure_probability(level)});
    }
    const Panel whole{
        "The whole curve",
        {with_unit(unit.kind == LevelUnit::Kind::other ? "Level" : fmt::format("Impact {}", unit.noun()),
                   unit)},
        Scale::share("Failure probability"),
        {curve,
         {Layer::Kind::markers, ir_pen, {{truth.ir, requirement.ir_probability}}},
         {Layer::Kind::markers, median_pen, {{truth.ir50, 0.5}}}},
        {{requirement.level, required_pen}}};
    Panel magnified = whole;
    magnified.title = "Its low tail, on a logarithmic scale";
    magnified.y = {"", true, true, tail, 1};
    Chart chart{"failure-curve",
                {whole, magnified},
                {{"IR, " + level_text(truth.ir, unit), ir_pen},
                 {"IR50, " + level_text(truth.ir50, unit), median_pen}}};
    if (!std::isnan(requirement.level))
        chart.legend.push_back(
            {fmt::format("Required {}, ", unit.noun()) + level_text(requirement.level, unit), required_pen});
    chart.panel_height = 170;
    const GuardQuality quality = GuardQuality::of(guard, requirement.level);
    page.figure(std::move(chart),
                guard.varies()
                    ? fmt::format("{}: the failure curve of {}{}. Each test meets a curve of its own, and is "
                                  "scored against that. No plan sees it.",
                                  guard_title(guard), quality.central_words(), where)
                    : fmt::format("{}: the failure curve that is taken as the truth{}. No plan sees it.",
                                  guard_title(guard), where));
}

}  // namespace

void add_question(Page& page, const Subject& subject) {
    const Results& results = subject.results;
    const LevelUnit& unit = results.unit;
    std::vector<Experiment> experiments;
    std::vector<const Guard*> guards;
    for (const std::size_t plan : subject.all_plans()) {
        for (const Guard* guard :
             experiments.emplace_back(subject.study.experiment(subject.reference(), plan)).guards_shot()) {
            if (std::ranges::find(guards, guard->name, &Guard::name) == guards.end()) guards.push_back(guard);
        }
    }
    const Requirement& requirement = experiments.front().requirement;
    const bool has_curve =
        std::ranges::any_of(guards, [](const Guard* guard) { return guard->curve.has_value(); });
    const std::string allowed = percent_text(requirement.ir_probability);

    page.section("The question");
    const std::string question =
        "If a test plan is written into the standard, how often does it accept a bad guard, how often does "
        "it turn down a good one, and how many panels (specimens) does it use up?";
    page.paragraph(joined(
        {question,
         std::ranges::any_of(results.plans, &PlanResults::shares_panels) ? "A panel may take several shots."
                                                                         : "Each shot uses up one panel.",
         "The failure probability is the chance that one shot fails a fresh panel.",
         has_curve ? fmt::format("The impact resistance (IR) is the {} at which that probability is {}{}.",
                                 unit.noun(), allowed,
                                 requirement.ir_probability == 0.5
                                     ? ", and so the same as IR50"
                                     : fmt::format(", and IR50 the {} at which it is 50%", unit.noun()))
                   : "",
         std::ranges::any_of(results.axes,
                             [](const Axis& axis) { return axis.is("requirement.ir_probability"); })
             ? fmt::format("The sweep also puts other values in place of the {} that defines the IR and a "
                           "good guard.",
                           allowed)
             : ""}));
    std::vector<Item> items;
    if (!results.axes.empty()) {
        items.push_back(
            {"The sweep.",
             fmt::format("{} Unless it says otherwise, this page describes its reference point: {}.",
                         describe_sweep(results),
                         setting_text(subject.results.axes, subject.reference(),
                                      first_indices(results.axes.size())))});
    }
    items.push_back(
        {"The requirement.",
         fmt::format("A guard counts as good if its failure probability{} is at most {}.",
                     std::isnan(requirement.level) ? "" : " at " + level_text(requirement.level, unit),
                     allowed)});
    for (const Guard* guard : guards)
        items.push_back({guard_title(*guard) + ".",
                         joined({describe_guard(*guard, requirement, unit), describe_panels(*guard)})});
    if (has_curve) items.push_back({"The rig.", describe_rig(experiments.front().rig)});
    page.items(items);
    std::erase_if(guards, [](const Guard* guard) { return !guard->curve; });
    guards.resize(std::min(guards.size(), most_guards_drawn));
    for (const Guard* guard : guards)
        add_failure_curve(page, *guard, requirement, unit, at_reference_text(subject));

    Table table{"The plans" + at_reference_text(subject), {"Plan", "Name in the scenario", "What it does"}};
    for (const std::size_t plan : subject.all_plans())
        table.rows.push_back({subject.titles[plan], results.plans[plan].name,
                              describe_plan(subject, experiments[plan], plan)});
    page.table(table);
}

}  // namespace guardsim::report
