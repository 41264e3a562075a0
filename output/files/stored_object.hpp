// A group or dataset of a result file, copied out of HDF5.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "sim/input_error.hpp"

namespace guardsim {

/// The message lacks the file's name.
class DamagedFile : public InputError {
public:
    explicit DamagedFile(const std::string& cause) : InputError("the file is damaged: " + cause) {}
};

/// The elements of a dataset or an attribute.
struct StoredValue {
    /// Checksums in released files depend on these numbers.
    enum class Type { group = 0, bytes = 1, integers = 2, reals = 3, texts = 4, other = 5 };

    Type type = Type::group;
    std::size_t count = 0;
    std::string data;  // each element as ByteWriter's `word`, `real` or `text` has it, or the bytes
};

/// The getters throw a DamagedFile if what they are asked for is absent, or of another type or size.
struct StoredObject {
    std::string path;  // "" for the root, "/plans/sprt" for a plan
    StoredValue value;
    std::map<std::string, StoredValue> attributes;
    std::vector<StoredObject> members;  // in the order in which they were written

    std::string name() const { return path.substr(path.rfind('/') + 1); }
    bool is_group() const { return value.type == StoredValue::Type::group; }
    /// Null if there is none of that name.
    const StoredObject* find(std::string_view name) const;
    const StoredObject& member(std::string_view name) const;

    bool has_attribute(const std::string& name) const { return attributes.contains(name); }
    std::string text(const std::string& attribute) const;
    std::int64_t integer(const std::string& attribute) const;
    double real(const std::string& attribute) const;

    std::vector<double> reals(std::size_t count) const;
    std::vector<std::string> words() const;
    const std::string& bytes() const;

    /// All but the members, as the same bytes on every machine. Checksums in released files are of these.
    std::string record() const;
    static StoredObject from_record(std::string_view record);
};

}  // namespace guardsim
