#include <fmt/format.h>

#include "output/files/contents.hpp"
#include "output/files/format_1.hpp"
#include "output/files/result_file.hpp"
#include "sim/size_limits.hpp"

namespace guardsim {
namespace {

std::vector<Axis> read_axes(const StoredObject& root) {
    std::vector<Axis> axes;
    for (const StoredObject& scale : root.members) {
        if (!is_axis_name(scale.name())) continue;
        const std::size_t size = scale.value.count;
        if (size == 0 || size > size_limit::sweep_points / point_count(axes))
            throw DamagedFile(fmt::format("the axis {} has {} values", scale.name(), size));
        Axis& axis = axes.emplace_back();
        axis.key = scale.name();
        axis.units = scale.text("units");
        axis.logarithmic = scale.text("spacing") == "log";
        if (scale.value.type == StoredValue::Type::texts) {
            axis.words = scale.words();
        } else {
            axis.values = scale.reals(size);
        }
    }
    return axes;
}

/// `place` has the estimator and the quantity that the group stands for.
void read_series(const StoredObject& group, const Series& place, std::size_t points,
                 std::vector<Series>& all) {
    for (const StoredObject& member : group.members) {
        const std::string name = member.name();
        if (name.ends_with("_mcse") || name.ends_with("_exact")) continue;
        Series series = place;
        if (member.is_group()) {
            if (!place.quantity.empty()) throw DamagedFile(member.path + " is not a dataset");
            (place.estimator.empty() ? series.estimator : series.quantity) = name;
            read_series(member, series, points, all);
            continue;
        }
        series.metric = name;
        series.units = member.text("units");
        series.figures.resize(points);
        for (const auto& [suffix, field] : figure_datasets) {
            const std::vector<double> values = group.member(name + std::string(suffix)).reals(points);
            for (std::size_t point = 0; point < points; ++point) series.figures[point].*field = values[point];
        }
        all.push_back(std::move(series));
    }
}

PlanResults read_plan(const StoredObject& group, std::size_t points) {
    PlanResults plan;
    plan.name = group.name();
    plan.kind = group.text("kind");
    plan.label = group.text("label");
    plan.description = group.text("description");
    if (group.has_attribute("limits") && group.has_attribute("confidence")) {  // one alone is a user's
        plan.limits = group.text("limits");
        plan.confidence = group.real("confidence");
    }
    read_series(group, {}, points, plan.series);
    if (plan.find(metrics::accept) == nullptr) throw DamagedFile(group.path + " lacks the metric accept");
    return plan;
}

void read_shard(const StoredObject& root, Results& results) {
    results.shard = {root.integer("shard_index"), root.integer("shard_count")};
    if (results.shard.index < 1 || results.shard.index > results.shard.count ||
        results.shard.count > size_limit::shards || results.shard.is_whole())
        throw DamagedFile("the shard's number is impossible");
    --results.shard.index;
    results.tallies = root.member("shard").member("tallies").bytes();
}

Results read_results(const StoredObject& root) {
    Results results;
    results.version = root.text("guardsim_version");
    results.seed = root.integer("seed");
    results.replications = root.integer("replications");
    results.scenario = root.text("scenario");
    results.title = root.text("title");
    results.ir_probability = root.real("ir_probability");
    results.arithmetic = root.text("arithmetic");
    if (root.integer("format_version") > 1) results.unit = LevelUnit::named(root.text("unit"));
    results.axes = read_axes(root);
    results.truth.resize(results.points());
    for (const TruthDataset& dataset : truth_datasets) {
        const std::vector<double> values = root.member("truth").member(dataset.name).reals(results.points());
        for (std::size_t point = 0; point < values.size(); ++point)
            results.truth[point].*dataset.value = values[point];
    }
    for (const StoredObject& plan : root.member("plans").members)
        results.plans.push_back(read_plan(plan, results.points()));
    if (results.plans.empty() || results.replications < 1) throw DamagedFile("it holds no figures");
    if (root.find("shard") != nullptr ||
        (root.has_attribute("shard_index") && root.has_attribute("shard_count")))
        read_shard(root, results);
    if (root.integer("format_version") == 1) check_format_1(root, results);
    return results;
}

}  // namespace

Results read_result_file(const std::filesystem::path& path) {
    try {
        return read_results(read_contents(path, result_format_version));
    } catch (const InputError& error) {
        throw InputError(fmt::format("{}: {}", path.string(), error.what()));
    }
}

bool is_finished_run(const std::filesystem::path& path, const std::string& scenario, const Shard& shard) {
    try {
        const Results results = read_result_file(path);
        return results.scenario == scenario && results.shard == shard && results.version == program_version();
    } catch (const InputError&) {
        return false;
    }
}

}  // namespace guardsim
