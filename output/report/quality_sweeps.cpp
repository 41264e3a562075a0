#include "output/report/quality_sweeps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "output/quality_axis.hpp"
#include "output/report/findings.hpp"
#include "output/report/wording.hpp"
#include "output/rounding.hpp"

namespace guardsim::report {
namespace {

constexpr std::size_t most_slices = 6;
constexpr std::size_t most_sweeps = 4;
constexpr std::size_t most_axes_named = 2;  // more do not fit above a panel

const Guard& guard_named(const Experiment& experiment, const std::string& name) {
    const std::vector<const Guard*> guards = experiment.guards_shot();
    return **std::ranges::find(guards, name, &Guard::name);
}

class SweepFinder {
public:
    SweepFinder(const Results& results, const Study& study, std::string guard, Indices plans)
        : results_(results), study_(study), guard_(std::move(guard)), plans_(std::move(plans)) {}

    std::optional<QualitySweep> find() const {
        const auto axis =
            quality_axis(results_.axes, guard_, [&](std::size_t point) { return failure_at(point); });
        if (!axis) return std::nullopt;
        QualitySweep sweep{guard_, *axis, plans_};
        const Indices others = axes_that_matter(results_, plans_, *axis);
        const Indices starts = settings_of(results_.axes, others);
        sweep.settings = starts.size();
        for (const std::size_t start : thinned(starts, others.size() > most_axes_named ? 1 : most_slices))
            sweep.slices.push_back(slice(*axis, start, others));
        return sweep;
    }

private:
    double failure_at(std::size_t point) const {
        if (guard_.empty()) return results_.truth[point].failure_probability;
        const Experiment experiment = study_.experiment(point, plans_.front());
        return guard_named(experiment, guard_).failure_probability(experiment.requirement.level);
    }

    Slice slice(std::size_t axis, std::size_t point, const Indices& other_axes) const {
        const std::vector<Axis>& axes = results_.axes;
        std::vector<std::pair<double, std::size_t>> ranked;
        for (const std::size_t each : along(axes, axis, point)) {
            ranked.emplace_back(
                is_probability(axes[axis]) ? axes[axis].values[index_on(axes, axis, each)] : failure_at(each),
                each);
        }
        std::ranges::sort(ranked);
        Slice cut{setting_text(axes, point, other_axes),
                  {},
                  {},
                  study_.experiment(point, 0).requirement.ir_probability};
        cut.spoken_setting = spoken_setting(axes, point, other_axes);
        if (other_axes.size() > most_axes_named)
            cut.setting = cut.spoken_setting = "the first value of every other setting";
        for (const auto& [probability, each] : ranked) {
            cut.probabilities.push_back(probability);
            cut.points.push_back(each);
        }
        return cut;
    }

    const Results& results_;
    const Study& study_;
    std::string guard_;
    Indices plans_;
};

}  // namespace

std::size_t Slice::borderline() const { return borderline_place(probabilities, ir_probability); }

const Guard& QualitySweep::guard_of(const Experiment& experiment) const {
    return guard_named(experiment, guard);
}

GuardQuality QualitySweep::quality(const Study& study, std::size_t point) const {
    const Experiment experiment = study.experiment(point, plans.front());
    return GuardQuality::of(guard_of(experiment), experiment.requirement.level);
}

std::string QualitySweep::omission() const {
    if (slices.size() == settings) return {};
    return fmt::format("This shows {} of the {} settings of the other axes; the result file holds them all.",
                       slices.size(), with_commas(static_cast<std::int64_t>(settings)));
}

std::vector<QualitySweep> find_quality_sweeps(const Results& results, const Study& study) {
    std::map<std::string, Indices> plans_by_guard;  // [guard] comes first
    for (std::size_t plan = 0; plan < study.plans.size(); ++plan) {
        for (const std::string& guard : guard_names(study, plan)) plans_by_guard[guard].push_back(plan);
    }
    std::vector<QualitySweep> sweeps;
    std::set<std::size_t> placed;
    for (auto& [guard, plans] : plans_by_guard) {
        std::erase_if(plans, [&](std::size_t plan) { return placed.contains(plan); });
        if (plans.empty() || sweeps.size() == most_sweeps) continue;
        if (std::optional<QualitySweep> sweep = SweepFinder(results, study, guard, plans).find()) {
            placed.insert(plans.begin(), plans.end());
            sweeps.push_back(std::move(*sweep));
        }
    }
    return sweeps;
}

std::set<std::string> guard_names(const Study& study, std::size_t plan) {
    const Experiment experiment = study.experiment(0, plan);
    std::set<std::string> names;
    for (const Guard* guard : experiment.guards_shot()) names.insert(guard->name);
    return names;
}

Indices axes_that_matter(const Results& results, const Indices& plans, std::size_t except) {
    const auto changes = [&](const Series& series, std::size_t axis) {
        const std::size_t stride = stride_of(results.axes, axis);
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
                   return changes(figures.get(metrics::accept), axis) ||
                          changes(figures.get(metrics::undecided), axis) ||
                          changes(figures.get(metrics::mean_shots), axis) ||
                          changes(figures.specimens(), axis);
               });
    });
    return axes;
}

}  // namespace guardsim::report
