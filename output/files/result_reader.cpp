#include <fmt/format.h>

#include <cerrno>
#include <cstring>
#include <fstream>

#include "output/files/hdf5.hpp"
#include "output/files/result_file.hpp"
#include "sim/input_error.hpp"
#include "sim/random.hpp"
#include "sim/size_limits.hpp"

namespace guardsim {
namespace {

using hdf5::Handle;

Handle open(hid_t parent, const std::string& name) {
    return {H5Oopen(parent, name.c_str(), H5P_DEFAULT), name};
}

/// Only the axes have a dot in their names.
bool is_axis(const std::string& name) { return name.find('.') != std::string::npos; }

std::vector<double> read_values(hid_t dataset, std::size_t count) {
    std::vector<double> values(count);
    hdf5::read_dataset(dataset, H5T_NATIVE_DOUBLE, count, values.data());
    return values;
}

std::vector<Axis> read_axes(hid_t root) {
    std::vector<Axis> axes;
    for (const std::string& name : hdf5::member_names(root)) {
        if (!is_axis(name)) continue;
        const Handle scale = open(root, name);
        const std::size_t size = hdf5::element_count(scale);
        if (size == 0 || size > size_limit::sweep_points / point_count(axes))
            throw hdf5::Error("the axis " + name);
        Axis& axis = axes.emplace_back();
        axis.key = name;
        axis.units = hdf5::read_text(scale, "units");
        axis.logarithmic = hdf5::read_text(scale, "spacing") == "log";
        if (H5Tget_class(Handle(H5Dget_type(scale), name)) == H5T_STRING) {
            axis.words = hdf5::read_words(scale);
        } else {
            axis.values = read_values(scale, size);
        }
    }
    return axes;
}

/// `place` has the estimator and the quantity that the group stands for.
void read_series(hid_t group, const Series& place, std::size_t points, std::vector<Series>& all) {
    for (const std::string& name : hdf5::member_names(group)) {
        if (is_axis(name) || name.ends_with("_mcse") || name.ends_with("_exact")) continue;
        const Handle member = open(group, name);
        Series series = place;
        if (H5Iget_type(member) == H5I_GROUP) {
            if (!place.quantity.empty()) throw hdf5::Error("the group " + name);
            (place.estimator.empty() ? series.estimator : series.quantity) = name;
            read_series(member, series, points, all);
            continue;
        }
        series.metric = name;
        series.units = hdf5::read_text(member, "units");
        series.figures.resize(points);
        for (const auto& [suffix, field] : figure_datasets) {
            const std::vector<double> values = read_values(open(group, name + std::string(suffix)), points);
            for (std::size_t point = 0; point < points; ++point) series.figures[point].*field = values[point];
        }
        all.push_back(std::move(series));
    }
}

PlanResults read_plan(hid_t plans, const std::string& name, std::size_t points) {
    const Handle group = open(plans, name);
    PlanResults plan;
    plan.name = name;
    plan.kind = hdf5::read_text(group, "kind");
    plan.label = hdf5::read_text(group, "label");
    plan.description = hdf5::read_text(group, "description");
    if (hdf5::has_attribute(group, "limits")) {
        plan.limits = hdf5::read_text(group, "limits");
        plan.confidence = hdf5::read_real(group, "confidence");
    }
    read_series(group, {}, points, plan.series);
    if (plan.find("accept") == nullptr) throw hdf5::Error("the plan " + name);
    return plan;
}

void read_shard(hid_t root, std::size_t file_size, Results& results) {
    results.shard = {hdf5::read_integer(root, "shard_index"), hdf5::read_integer(root, "shard_count")};
    if (results.shard.index < 1 || results.shard.index > results.shard.count ||
        results.shard.count > size_limit::shards)
        throw hdf5::Error("the shard's number");
    --results.shard.index;
    const Handle tallies = open(root, "shard/tallies");
    results.tallies.resize(std::min(hdf5::element_count(tallies), file_size));
    hdf5::read_dataset(tallies, H5T_NATIVE_UINT8, results.tallies.size(), results.tallies.data());
    if (hdf5::read_integer(tallies, "checksum") != static_cast<std::int64_t>(hash_text(results.tallies)))
        throw hdf5::Error("the shard's tallies");
}

Results read_results(hid_t root, std::size_t file_size) {
    Results results;
    results.version = hdf5::read_text(root, "guardsim_version");
    results.seed = hdf5::read_integer(root, "seed");
    results.replications = hdf5::read_integer(root, "replications");
    results.scenario = hdf5::read_text(root, "scenario");
    results.title = hdf5::read_text(root, "title");
    results.ir_probability = hdf5::read_real(root, "ir_probability");
    results.arithmetic = hdf5::read_text(root, "arithmetic");
    results.axes = read_axes(root);
    const Handle truth = open(root, "truth");
    results.truth.resize(results.points());
    for (const TruthDataset& dataset : truth_datasets) {
        const std::vector<double> values = read_values(open(truth, dataset.name), results.points());
        for (std::size_t point = 0; point < values.size(); ++point)
            results.truth[point].*dataset.value = values[point];
    }
    const Handle plans = open(root, "plans");
    for (const std::string& name : hdf5::member_names(plans))
        results.plans.push_back(read_plan(plans, name, results.points()));
    if (results.plans.empty() || results.replications < 1) throw hdf5::Error("its plans");
    if (hdf5::has_attribute(root, "shard_count")) read_shard(root, file_size, results);
    return results;
}

}  // namespace

Results read_result_file(const std::filesystem::path& path) {
    const auto refusal = [&](const std::string& cause) {
        return InputError(fmt::format("{}: {}", path.string(), cause));
    };
    std::ifstream stream(path, std::ios::binary);
    if (!stream) throw refusal(fmt::format("cannot be read: {}", std::strerror(errno)));
    std::string signature(4, '\0');
    if (!stream.read(signature.data(), 4) || signature != "\x89HDF")
        throw refusal("is not a guardsim result file: it is not HDF5");

    const Handle access = hdf5::file_access();
    const hid_t id = H5Fopen(path.c_str(), H5F_ACC_RDONLY, access);
    if (id < 0) throw refusal("the file is cut short or damaged");
    try {
        const Handle file(id, "the file");
        const Handle root = open(file, "/");
        if (!hdf5::has_attribute(root, "format_version"))
            throw refusal("is an HDF5 file, but not a guardsim result file");
        if (const std::int64_t version = hdf5::read_integer(root, "format_version");
            version > result_format_version) {
            throw refusal(fmt::format(
                "has format version {}, which is newer than this guardsim reads ({}); upgrade guardsim",
                version, result_format_version));
        }
        return read_results(root, std::filesystem::file_size(path));
    } catch (const hdf5::Error& error) {
        throw refusal(
            fmt::format("the file is damaged, or not a guardsim result file: cannot read {}", error.what()));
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
