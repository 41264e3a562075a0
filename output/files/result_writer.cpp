#include <hdf5_hl.h>

#include <algorithm>
#include <cstddef>
#include <map>

#include "output/files/contents.hpp"
#include "output/files/hdf5.hpp"
#include "output/files/result_file.hpp"

namespace guardsim {
namespace {

using hdf5::check;
using hdf5::Handle;
using hdf5::write_attribute;

/// Members keep their order, and no time stamp makes equal results differ.
Handle creation_properties(hid_t kind, bool has_members) {
    Handle properties(H5Pcreate(kind), "creation properties");
    constexpr unsigned ordered = H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED;
    check(H5Pset_obj_track_times(properties, false), "creation properties");
    check(H5Pset_attr_creation_order(properties, ordered),
          "creation properties");  // also lifts the 64 kB limit
    if (has_members) check(H5Pset_link_creation_order(properties, ordered), "creation properties");
    return properties;
}

Handle file_in_memory() {
    const Handle access = hdf5::file_access();
    check(H5Pset_fapl_core(access, std::size_t{1} << 18, false), "a file in memory");
    return {
        H5Fcreate("guardsim result image", H5F_ACC_TRUNC, creation_properties(H5P_FILE_CREATE, true), access),
        "a file in memory"};
}

class Writer {
public:
    explicit Writer(const Results& results) : results_(results) {}

    std::string image() {
        write_header();
        for (const Axis& axis : results_.axes) write_axis(axis);
        const Handle truth = data_group(file_, "truth");
        std::vector<double> values(results_.points());
        for (const auto& [name, is_level, member] : truth_datasets) {
            std::ranges::transform(results_.truth, values.begin(), member);
            write_grid(truth, name, is_level ? results_.unit.symbol : "1", values);
        }
        const Handle plans = group(file_, "plans");
        for (const PlanResults& plan : results_.plans) write_plan(plans, plan);
        write_back_references();
        if (!results_.shard.is_whole()) write_shard();
        write_bytes(checksum_group, checksum_dataset, checksum_list(file_));  // last, to cover all else

        check(H5Fflush(file_, H5F_SCOPE_GLOBAL), "the file's image");
        std::string bytes(check(H5Fget_file_image(file_, nullptr, 0), "the file's image"), '\0');
        check(H5Fget_file_image(file_, bytes.data(), bytes.size()), "the file's image");
        return bytes;
    }

private:
    void write_header() {
        write_attribute(file_, "format_version", result_format_version);
        write_attribute(file_, "guardsim_version", results_.version);
        write_attribute(file_, "seed", static_cast<std::int64_t>(results_.seed));
        write_attribute(file_, "replications", results_.replications);
        write_attribute(file_, "scenario", results_.scenario);
        write_attribute(file_, "title", results_.title);
        write_attribute(file_, "unit", results_.unit.symbol);
        write_attribute(file_, "ir_probability", results_.ir_probability);
        write_attribute(file_, "arithmetic", results_.arithmetic);
    }

    Handle group(hid_t parent, const std::string& name) const {
        return {H5Gcreate2(parent, name.c_str(), H5P_DEFAULT, group_properties_, H5P_DEFAULT), name};
    }

    /// netCDF readers give a group its coordinates only if the axes are members of it.
    Handle data_group(hid_t parent, const std::string& name) const {
        Handle made = group(parent, name);
        for (const Axis& axis : results_.axes)
            check(H5Lcreate_hard(file_, axis.key.c_str(), made, axis.key.c_str(), H5P_DEFAULT, H5P_DEFAULT),
                  axis.key);
        return made;
    }

    Handle dataset(hid_t parent, const std::string& name, hid_t type, std::span<const hsize_t> shape,
                   const void* data) const {
        Handle made(H5Dcreate2(parent, name.c_str(), type, hdf5::space(shape), H5P_DEFAULT,
                               dataset_properties_, H5P_DEFAULT),
                    name);
        check(H5Dwrite(made, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data), name);
        return made;
    }

    static hobj_ref_t reference_to(hid_t object) {
        hobj_ref_t reference{};
        check(H5Rcreate(&reference, object, ".", H5R_OBJECT, -1), "a reference");
        return reference;
    }

    void write_axis(const Axis& axis) {
        shape_.push_back(axis.size());
        const std::span<const hsize_t> length(&shape_.back(), 1);
        std::vector<const char*> words;
        words.reserve(axis.words.size());
        for (const std::string& word : axis.words) words.push_back(word.c_str());
        scales_.push_back(words.empty()
                              ? dataset(file_, axis.key, H5T_NATIVE_DOUBLE, length, axis.values.data())
                              : dataset(file_, axis.key, hdf5::text_type(), length,
                                        static_cast<const void*>(words.data())));
        check(H5DSset_scale(scales_.back(), axis.key.c_str()), axis.key);
        write_attribute(scales_.back(), "units", axis.units);
        write_attribute(scales_.back(), "spacing", std::string(axis.logarithmic ? "log" : "linear"));
        scale_references_.push_back(reference_to(scales_.back()));
    }

    // H5DSattach_scale rewrites a scale's whole list of users each time, which is quadratic in the number of
    // datasets. So the two attributes of the dimension-scale convention are written here, each once.
    void write_grid(hid_t parent, const std::string& name, const std::string& units,
                    const std::vector<double>& values, const std::string& meaning = {}) {
        const Handle made = dataset(parent, name, H5T_NATIVE_DOUBLE, shape_, values.data());
        write_attribute(made, "units", units);
        if (!meaning.empty()) write_attribute(made, "meaning", meaning);
        if (shape_.empty()) return;
        std::vector<hvl_t> lists;
        lists.reserve(scale_references_.size());
        for (hobj_ref_t& reference : scale_references_) lists.push_back({1, &reference});
        const hsize_t rank = lists.size();
        write_attribute(made, DIMENSION_LIST, Handle(H5Tvlen_create(H5T_STD_REF_OBJ), "a list type"),
                        {&rank, 1}, lists.data());
        grid_references_.push_back(reference_to(made));
    }

    void write_back_references() const {
        struct User {
            hobj_ref_t dataset;
            int dimension;
        };
        const Handle type(H5Tcreate(H5T_COMPOUND, sizeof(User)), "a reference type");
        check(H5Tinsert(type, "dataset", offsetof(User, dataset), H5T_STD_REF_OBJ), "a reference type");
        check(H5Tinsert(type, "dimension", offsetof(User, dimension), H5T_NATIVE_INT), "a reference type");
        std::vector<User> users(grid_references_.size());
        for (std::size_t axis = 0; axis < scales_.size(); ++axis) {
            for (std::size_t i = 0; i < users.size(); ++i) {
                users[i].dataset = grid_references_[i];
                users[i].dimension = static_cast<int>(axis);
            }
            const hsize_t count = users.size();
            write_attribute(scales_[axis], REFERENCE_LIST, type, {&count, 1}, users.data());
        }
    }

    void write_plan(hid_t plans, const PlanResults& plan) {
        const Handle top = data_group(plans, plan.name);
        write_attribute(top, "kind", plan.kind);
        write_attribute(top, "label", plan.label);
        write_attribute(top, "description", plan.description);
        if (!plan.limits.empty()) {
            write_attribute(top, "limits", plan.limits);
            write_attribute(top, "confidence", plan.confidence);
        }
        std::map<std::string, Handle> groups;
        std::vector<double> values(results_.points());
        for (const Series& series : plan.series) {
            const std::string path =
                series.estimator + (series.quantity.empty() ? "" : "/" + series.quantity);
            if (!path.empty() && !groups.contains(path)) groups.emplace(path, data_group(top, path));
            for (const auto& [suffix, member] : figure_datasets) {
                for (std::size_t point = 0; point < values.size(); ++point)
                    values[point] = series.figures[point].*member;
                write_grid(path.empty() ? top : groups.at(path), series.metric + std::string(suffix),
                           series.units, values, suffix.empty() ? series.meaning : "");
            }
        }
    }

    void write_shard() const {
        write_attribute(file_, "shard_index", results_.shard.index + 1);
        write_attribute(file_, "shard_count", results_.shard.count);
        write_bytes("shard", "tallies", results_.tallies);
    }

    void write_bytes(const std::string& new_group, const std::string& name, const std::string& bytes) const {
        const hsize_t size = bytes.size();
        dataset(group(file_, new_group), name, H5T_NATIVE_UINT8, {&size, 1}, bytes.data());
    }

    const Results& results_;
    Handle file_ = file_in_memory();
    Handle group_properties_ = creation_properties(H5P_GROUP_CREATE, true);
    Handle dataset_properties_ = creation_properties(H5P_DATASET_CREATE, false);
    std::vector<hsize_t> shape_;
    std::vector<Handle> scales_;
    std::vector<hobj_ref_t> scale_references_;
    std::vector<hobj_ref_t> grid_references_;
};

}  // namespace

std::string result_file_image(const Results& results) {
    try {
        return Writer(results).image();
    } catch (const hdf5::Error& error) {
        throw std::runtime_error(std::string("HDF5 could not write ") + error.what());
    }
}

}  // namespace guardsim
