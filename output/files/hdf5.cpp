#include "output/files/hdf5.hpp"

#include <functional>

#include "sim/tally/bytes.hpp"

namespace guardsim::hdf5 {
namespace {

using Type = StoredValue::Type;

Type type_of(hid_t type) {
    switch (H5Tget_class(type)) {
        case H5T_INTEGER: return H5Tget_size(type) == 1 ? Type::bytes : Type::integers;
        case H5T_FLOAT: return Type::reals;
        case H5T_STRING: return H5Tis_variable_str(type) > 0 ? Type::texts : Type::other;
        default: return Type::other;
    }
}

/// `read` fills a buffer with all elements, converted to the type that it is given.
StoredValue read_value(hid_t type, hid_t shape, std::size_t most_bytes, const std::string& what,
                       const std::function<herr_t(hid_t, void*)>& read) {
    StoredValue value;
    value.type = type_of(type);
    if (value.type == Type::other) return value;
    value.count = check(H5Sget_simple_extent_npoints(shape), what);
    const std::size_t element_size = value.type == Type::bytes ? 1 : 8;
    if (value.count > most_bytes / element_size) throw Error(what);
    if (value.count == 0) return value;
    if (value.type == Type::texts) {
        std::vector<char*> texts(value.count);
        check(read(type, static_cast<void*>(texts.data())), what);
        for (char* text : texts) {
            ByteWriter(value.data).text(text != nullptr ? text : "");
            H5free_memory(text);
        }
        return value;
    }
    value.data.resize(value.count * element_size);
    const hid_t little_endian = value.type == Type::bytes      ? H5T_STD_U8LE
                                : value.type == Type::integers ? H5T_STD_I64LE
                                                               : H5T_IEEE_F64LE;
    check(read(little_endian, value.data.data()), what);
    return value;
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

std::vector<std::string> member_names(hid_t group) {
    std::vector<std::string> names;
    const auto collect = [](hid_t, const char* name, const H5L_info_t* link, void* list) -> herr_t {
        if (link->type == H5L_TYPE_HARD) static_cast<std::vector<std::string>*>(list)->emplace_back(name);
        return 0;
    };
    check(H5Literate(group, H5_INDEX_CRT_ORDER, H5_ITER_INC, nullptr, collect, &names), "a group's members");
    return names;
}

std::vector<std::string> attribute_names(hid_t object) {
    std::vector<std::string> names;
    const auto collect = [](hid_t, const char* name, const H5A_info_t*, void* list) -> herr_t {
        static_cast<std::vector<std::string>*>(list)->emplace_back(name);
        return 0;
    };
    check(H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, collect, &names),
          "an object's attributes");
    return names;
}

StoredValue read_dataset(hid_t dataset, std::size_t most_bytes) {
    const std::string what = "the data";
    return read_value(
        Handle(H5Dget_type(dataset), what), Handle(H5Dget_space(dataset), what), most_bytes, what,
        [&](hid_t type, void* data) { return H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data); });
}

StoredValue read_attribute(hid_t object, const std::string& name, std::size_t most_bytes) {
    const std::string what = "the attribute " + name;
    const Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT), what);
    return read_value(Handle(H5Aget_type(attribute), what), Handle(H5Aget_space(attribute), what), most_bytes,
                      what, [&](hid_t type, void* data) { return H5Aread(attribute, type, data); });
}

}  // namespace guardsim::hdf5
