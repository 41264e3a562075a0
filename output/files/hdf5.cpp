#include "output/files/hdf5.hpp"

namespace guardsim::hdf5 {
namespace {

void read_attribute(hid_t object, const char* name, hid_t type, void* data) {
    const std::string what = std::string("the attribute ") + name;
    const Handle attribute(H5Aopen(object, name, H5P_DEFAULT), what);
    if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute), what)) != 1) throw Error(what);
    check(H5Aread(attribute, type, data), what);
}

std::string taken(char* text) {
    std::string copy = text != nullptr ? text : "";
    H5free_memory(text);
    return copy;
}

}  // namespace

Handle file_access() {
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
    Handle access(H5Pcreate(H5P_FILE_ACCESS), "file access");
    // Files are replaced whole and never changed, so locks add nothing; NFS and Lustre often have none.
    check(H5Pset_file_locking(access, false, true), "file access");
    return access;
}

Handle text_type() {
    Handle type(H5Tcopy(H5T_C_S1), "a text type");
    check(H5Tset_size(type, H5T_VARIABLE), "a text type");
    check(H5Tset_cset(type, H5T_CSET_UTF8), "a text type");
    return type;
}

Handle space(std::span<const hsize_t> shape) {
    return {shape.empty() ? H5Screate(H5S_SCALAR)
                          : H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr),
            "a dataspace"};
}

void write_attribute(hid_t object, const char* name, hid_t type, std::span<const hsize_t> shape,
                     const void* data) {
    const Handle attribute(H5Acreate2(object, name, type, space(shape), H5P_DEFAULT, H5P_DEFAULT), name);
    check(H5Awrite(attribute, type, data), name);
}

void write_attribute(hid_t object, const char* name, const std::string& value) {
    const char* const text = value.c_str();
    write_attribute(object, name, text_type(), {}, static_cast<const void*>(&text));
}

void write_attribute(hid_t object, const char* name, std::int64_t value) {
    write_attribute(object, name, H5T_NATIVE_INT64, {}, &value);
}

void write_attribute(hid_t object, const char* name, double value) {
    write_attribute(object, name, H5T_NATIVE_DOUBLE, {}, &value);
}

bool has_attribute(hid_t object, const char* name) { return check(H5Aexists(object, name), name) > 0; }

std::string read_text(hid_t object, const char* name) {
    char* text = nullptr;
    read_attribute(object, name, text_type(), static_cast<void*>(&text));
    return taken(text);
}

std::int64_t read_integer(hid_t object, const char* name) {
    std::int64_t value = 0;
    read_attribute(object, name, H5T_NATIVE_INT64, &value);
    return value;
}

double read_real(hid_t object, const char* name) {
    double value = 0;
    read_attribute(object, name, H5T_NATIVE_DOUBLE, &value);
    return value;
}

std::vector<std::string> member_names(hid_t group) {
    std::vector<std::string> names;
    const auto collect = [](hid_t, const char* name, const H5L_info_t* link, void* list) -> herr_t {
        if (link->type == H5L_TYPE_HARD) static_cast<std::vector<std::string>*>(list)->emplace_back(name);
        return 0;
    };
    check(H5Literate(group, H5_INDEX_CRT_ORDER, H5_ITER_INC, nullptr, collect, &names), "a group's members");
    return names;
}

std::size_t element_count(hid_t dataset) {
    return check(H5Sget_simple_extent_npoints(Handle(H5Dget_space(dataset), "a dataset's shape")),
                 "a dataset's shape");
}

void read_dataset(hid_t dataset, hid_t type, std::size_t count, void* data) {
    if (element_count(dataset) != count) throw Error("a dataset whose shape is not the sweep's");
    check(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data), "a dataset");
}

std::vector<std::string> read_words(hid_t dataset) {
    std::vector<char*> texts(element_count(dataset));
    read_dataset(dataset, text_type(), texts.size(), static_cast<void*>(texts.data()));
    std::vector<std::string> words;
    words.reserve(texts.size());
    for (char* text : texts) words.push_back(taken(text));
    return words;
}

}  // namespace guardsim::hdf5
