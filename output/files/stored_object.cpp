#include "output/files/stored_object.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "sim/tally/bytes.hpp"

namespace guardsim {
namespace {

using Type = StoredValue::Type;

ByteReader scalar_attribute(const StoredObject& object, const std::string& name, Type type) {
    const auto found = object.attributes.find(name);
    if (found == object.attributes.end() || found->second.type != type || found->second.count != 1) {
        throw DamagedFile(
            fmt::format("cannot read the attribute {} of {}", name, object.path.empty() ? "/" : object.path));
    }
    return ByteReader(found->second.data);
}

const std::string& elements(const StoredObject& dataset, Type type, std::size_t count) {
    if (dataset.value.type != type || dataset.value.count != count)
        throw DamagedFile(dataset.path + " has the wrong type or size");
    return dataset.value.data;
}

void write_value(ByteWriter& writer, const StoredValue& value) {
    writer.count(static_cast<std::uint64_t>(value.type));
    writer.count(value.count);
    writer.text(value.data);
}

StoredValue read_value(ByteReader& reader) {
    return {static_cast<Type>(reader.count(static_cast<std::uint64_t>(Type::other))), reader.count(),
            std::string(reader.text())};
}

}  // namespace

const StoredObject* StoredObject::find(std::string_view name) const {
    const auto found = std::ranges::find(members, fmt::format("{}/{}", path, name), &StoredObject::path);
    return found != members.end() ? &*found : nullptr;
}

const StoredObject& StoredObject::member(std::string_view name) const {
    const StoredObject* const found = find(name);
    if (found == nullptr) throw DamagedFile(fmt::format("cannot read {}/{}", path, name));
    return *found;
}

std::string StoredObject::text(const std::string& attribute) const {
    return std::string(scalar_attribute(*this, attribute, Type::texts).text());
}

std::int64_t StoredObject::integer(const std::string& attribute) const {
    return static_cast<std::int64_t>(scalar_attribute(*this, attribute, Type::integers).word());
}

double StoredObject::real(const std::string& attribute) const {
    return scalar_attribute(*this, attribute, Type::reals).real();
}

std::vector<double> StoredObject::reals(std::size_t count) const {
    ByteReader reader(elements(*this, Type::reals, count));
    std::vector<double> values(count);
    for (double& element : values) element = reader.real();
    return values;
}

std::vector<std::string> StoredObject::words() const {
    ByteReader reader(elements(*this, Type::texts, value.count));
    std::vector<std::string> texts(value.count);
    for (std::string& element : texts) element = reader.text();
    return texts;
}

const std::string& StoredObject::bytes() const { return elements(*this, Type::bytes, value.count); }

std::string StoredObject::record() const {
    std::string encoded;
    ByteWriter writer(encoded);
    writer.text(path);
    writer.count(attributes.size());
    for (const auto& [key, attribute] : attributes) {
        writer.text(key);
        write_value(writer, attribute);
    }
    write_value(writer, value);
    return encoded;
}

StoredObject StoredObject::from_record(std::string_view record) {
    ByteReader reader(record);
    StoredObject object;
    object.path = reader.text();
    for (std::size_t left = reader.count(); left > 0; --left) {
        const std::string key(reader.text());
        object.attributes[key] = read_value(reader);
    }
    object.value = read_value(reader);
    return object;
}

}  // namespace guardsim
