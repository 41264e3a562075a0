// The few HDF5 calls that result files need, with handles that close themselves and failures that throw.
#pragma once

#include <hdf5.h>

#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "output/files/stored_object.hpp"

namespace guardsim::hdf5 {

class Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// HDF5 reports failure by a negative result.
template <class Result>
Result check(Result result, const std::string& what) {
    if (result < 0) throw Error(what);
    return result;
}

class Handle {
public:
    Handle(hid_t id, const std::string& what) : id_(check(id, what)) {}
    Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
    Handle& operator=(Handle&&) = delete;
    ~Handle() {
        if (id_ >= 0) H5Idec_ref(id_);
    }
    operator hid_t() const { return id_; }

private:
    hid_t id_;
};

/// Also silences the library's error dump.
Handle file_access();
Handle text_type();
/// A scalar if `shape` is empty.
Handle space(std::span<const hsize_t> shape);

void write_attribute(hid_t object, const char* name, hid_t type, std::span<const hsize_t> shape,
                     const void* data);
void write_attribute(hid_t object, const char* name, const std::string& value);
void write_attribute(hid_t object, const char* name, std::int64_t value);
void write_attribute(hid_t object, const char* name, double value);

/// In the order in which they were made.
std::vector<std::string> member_names(hid_t group);
std::vector<std::string> attribute_names(hid_t object);

/// What holds neither numbers nor text of variable length is left unread, as the type `other`.
StoredValue read_dataset(hid_t dataset, std::size_t most_bytes);
StoredValue read_attribute(hid_t object, const std::string& name, std::size_t most_bytes);

}  // namespace guardsim::hdf5
