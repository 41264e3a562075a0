#include "output/report/subject.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "output/report/findings.hpp"
#include "output/report/markup.hpp"
#include "output/report/wording.hpp"
#include "output/rounding.hpp"
#include "output/summary.hpp"
#include "sim/input_error.hpp"

namespace guardsim::report {
namespace {

constexpr std::size_t most_slices = 6;
constexpr std::size_t most_sweeps = 4;
constexpr std::size_t most_axes_named = 2;  // more do not fit above a panel

void gather_guards(const Plan& plan, const Guard* inherited, std::vector<const Guard*>& guards) {
    const Guard* const guard = plan.guard_or(inherited);
    for (const auto& part : plan.parts) gather_guards(*part, guard, guards);
    if (plan.parts.empty() && guard != nullptr &&
        std::ranges::find(guards, guard->name, &Guard::name) == guards.end())
        guards.push_back(guard);
}

}  // namespace

Indices first_indices(std::size_t count) {
    Indices indices(count);
    std::iota(indices.begin(), indices.end(), 0);
    return indices;
}

std::size_t Slice::borderline() const {
    const auto distance = [&](double p) { return std::abs(std::log(p / ir_probability)); };
    return std::ranges::min_element(probabilities, {}, distance) - probabilities.begin();
}

std::string QualitySweep::omission() const {
    if (slices.size() == settings) return {};
    return fmt::format("This shows {} of the {} settings of the other axes; the result file holds them all.",
                       slices.size(), with_commas(static_cast<std::int64_t>(settings)));
}

std::vector<const Guard*> guards_shot(const Experiment& experiment) {
    std::vector<const Guard*> guards;
    gather_guards(*experiment.plan, experiment.guard.get(), guards);
    return guards;
}

Subject::Subject(const Results& its_results, const Study& its_study)
    : results(its_results), study(its_study) {
    if (results.points() != study.points ||
        !std::ranges::equal(results.plans, study.plans, {}, &PlanResults::name, &PlanShape::name))
        throw InputError(
            "the result file is damaged: its figures are not those of the scenario that it holds");
    name_plans();
    std::map<std::string, Indices> plans_by_guard;  // [guard] comes first
    for (const std::size_t plan : all_plans()) {
        for (const std::string& guard : guard_names(plan)) plans_by_guard[guard].push_back(plan);
    }
    for (auto& [guard, plans] : plans_by_guard) {
        std::erase_if(plans, [&](std::size_t plan) { return sweep_of(plan) != nullptr; });
        if (!plans.empty() && sweeps_.size() < most_sweeps) find_sweep(guard, plans);
    }
    if (sweeps_.empty()) return;
    const Slice& first = sweeps_.front().slices.front();
    reference_ = first.points[first.borderline()];
}

void Subject::name_plans() {
    const auto label = [](const PlanResults& plan) { return shortened(plan.label, 80); };
    for (const PlanResults& plan : results.plans) {
        if (plan.label.empty()) {
            titles_.push_back(plan.name);
        } else {
            const bool is_shared = std::ranges::count(results.plans, label(plan), label) > 1;
            titles_.push_back(is_shared ? plan.name + ": " + label(plan) : label(plan));
        }
    }
}

void Subject::find_sweep(const std::string& guard, const Indices& plans) {
    const std::string table = guard.empty() ? "guard" : "guards." + guard;
    for (const std::string& key :
         {table + ".failure_probability", table + ".mean", std::string("requirement.energy")}) {
        const auto axis = std::ranges::find(results.axes, key, &Axis::key);
        if (axis == results.axes.end()) continue;
        QualitySweep sweep{guard, static_cast<std::size_t>(axis - results.axes.begin()), plans};
        const Indices others = axes_that_matter(plans, sweep.axis);
        Indices starts{0};
        for (const std::size_t other : others) {
            for (const std::size_t start : std::exchange(starts, {})) {
                for (const std::size_t point : along(other, start)) starts.push_back(point);
            }
        }
        sweep.settings = starts.size();
        for (const std::size_t start : thinned(starts, others.size() > most_axes_named ? 1 : most_slices))
            sweep.slices.push_back(slice(sweep, start, others));
        // A guard with a failure probability of its own follows the required energy, and gets no worse.
        const std::vector<double>& probabilities = sweep.slices.front().probabilities;
        if (probabilities.back() > probabilities.front() * (1 + 1e-6))
            return sweeps_.push_back(std::move(sweep));
    }
}

double Subject::failure_probability(const QualitySweep& sweep, std::size_t point) const {
    const Axis& axis = results.axes[sweep.axis];
    if (is_probability(axis)) return axis.values[index_on(results.axes, sweep.axis, point)];
    if (sweep.guard.empty()) return results.truth[point].failure_probability;
    const Experiment experiment = study.experiment(point, sweep.plans.front());
    const std::vector<const Guard*> guards = guards_shot(experiment);
    return (*std::ranges::find(guards, sweep.guard, &Guard::name))
        ->failure_probability(experiment.requirement.level);
}

Slice Subject::slice(const QualitySweep& sweep, std::size_t point, const Indices& other_axes) const {
    std::vector<std::pair<double, std::size_t>> ranked;
    for (const std::size_t each : along(sweep.axis, point))
        ranked.emplace_back(failure_probability(sweep, each), each);
    if (!std::isnan(ranked.front().first)) std::ranges::sort(ranked);
    Slice cut{setting(point, other_axes), {}, {}, study.experiment(point, 0).requirement.ir_probability};
    if (other_axes.size() > most_axes_named) cut.setting = "the first value of every other axis";
    for (const auto& [probability, each] : ranked) {
        cut.probabilities.push_back(probability);
        cut.points.push_back(each);
    }
    return cut;
}

const QualitySweep* Subject::sweep_of(std::size_t plan) const {
    for (const QualitySweep& sweep : sweeps_) {
        if (std::ranges::binary_search(sweep.plans, plan)) return &sweep;
    }
    return nullptr;
}

Indices Subject::estimating_plans() const {
    Indices plans = all_plans();
    std::erase_if(plans, [&](std::size_t plan) { return study.plans[plan].estimators.empty(); });
    return plans;
}

std::string Subject::fitted_title(std::size_t plan, double width) const {
    const std::string& name = results.plans[plan].name;
    const bool stands_alone = text_width(title(plan)) <= width || title(plan).starts_with(name);
    return fitted(stands_alone ? title(plan) : name + ": " + title(plan), width);
}

std::set<std::string> Subject::guard_names(std::size_t plan) const {
    const Experiment experiment = study.experiment(0, plan);
    std::set<std::string> names;
    for (const Guard* guard : guards_shot(experiment)) names.insert(guard->name);
    return names;
}

std::string Subject::share(const Figure& figure) const {
    return share_text(figure, results.replications_held());
}

Indices Subject::along(std::size_t axis, std::size_t point) const {
    const std::size_t stride = point_count(std::span(results.axes).subspan(axis + 1));
    const std::size_t start = point - stride * index_on(results.axes, axis, point);
    Indices points = first_indices(results.axes[axis].size());
    for (std::size_t& index : points) index = start + stride * index;
    return points;
}

Indices Subject::axes_that_matter(const Indices& plans, std::size_t except) const {
    const auto changes = [&](const Series& series, std::size_t axis) {
        const std::size_t stride = point_count(std::span(results.axes).subspan(axis + 1));
        for (std::size_t point = stride; point < series.figures.size(); ++point) {
            if (point / stride % results.axes[axis].size() > 0 &&
                std::abs(best_value(series.figures[point]) - best_value(series.figures[point - stride])) >
                    1e-9)
                return true;
        }
        return false;
    };
    Indices axes = first_indices(results.axes.size());
    std::erase_if(axes, [&](std::size_t axis) {
        return axis == except || std::ranges::none_of(plans, [&](std::size_t plan) {
                   const PlanResults& figures = results.plans[plan];
                   return changes(figures.get("accept"), axis) || changes(figures.get("undecided"), axis) ||
                          changes(figures.get("mean_shots"), axis);
               });
    });
    return axes;
}

std::string Subject::setting(std::size_t point, const Indices& axes) const {
    std::vector<std::string> parts;
    for (const std::size_t a : axes) {
        const Axis& axis = results.axes[a];
        parts.push_back(axis_name(axis) + " = " + axis_value(axis, index_on(results.axes, a, point)));
    }
    return joined(parts, ", ");
}

std::string Subject::where() const {
    if (results.axes.size() > 2) return ", at the reference point";
    return results.axes.empty() ? "" : ", at " + setting(reference_, first_indices(results.axes.size()));
}

}  // namespace guardsim::report
