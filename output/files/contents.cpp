#include "output/files/contents.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <functional>

#include "output/files/format_1.hpp"
#include "output/files/isolation.hpp"
#include "sim/random.hpp"
#include "sim/tally/bytes.hpp"

namespace guardsim {
namespace {

using hdf5::Handle;

constexpr std::size_t word_size = 8;

/// Each step is a bijection, so a change within one word always shows. Released files hold these values.
std::uint64_t checksum(std::string_view bytes) {
    std::uint64_t sum = bytes.size();
    for (; bytes.size() >= word_size; bytes.remove_prefix(word_size))
        sum = mix_bits(sum + 0x9E3779B97F4A7C15) ^ ByteReader(bytes).word();
    return hash_text(bytes, sum);
}

std::string shown(const std::string& path) { return path.empty() ? "/" : path; }

Handle open(hid_t parent, const std::string& path) {
    return {H5Oopen(parent, shown(path).c_str(), H5P_DEFAULT), shown(path)};
}

class Copier {
public:
    using Visit = std::function<void(const StoredObject&)>;

    /// No dataset or attribute may be larger than `most_bytes`.
    Copier(hid_t file, std::size_t most_bytes) : file_(file), most_bytes_(most_bytes) {}

    /// Without its members.
    StoredObject copy(const std::string& path, const std::vector<std::string>& attributes) const {
        return copy(open(file_, path), path, attributes);
    }

    /// Visits an object with all its attributes, and then in the same way each member that is `wanted`.
    void walk(const std::string& path, const std::function<bool(const std::string&)>& wanted,
              const Visit& visit) const {
        constexpr int deepest = 8;  // a group can be linked into itself
        if (std::ranges::count(path, '/') > deepest) throw hdf5::Error(path);
        const Handle handle = open(file_, path);
        const StoredObject object = copy(handle, path, hdf5::attribute_names(handle));
        visit(object);
        if (!object.is_group()) return;
        for (const std::string& name : hdf5::member_names(handle)) {
            const std::string member = fmt::format("{}/{}", path, name);
            if ((path.empty() || !is_axis_name(name)) && wanted(member)) walk(member, wanted, visit);
        }
    }

private:
    StoredObject copy(hid_t handle, const std::string& path,
                      const std::vector<std::string>& attributes) const {
        try {
            StoredObject object;
            object.path = path;
            if (H5Iget_type(handle) != H5I_GROUP) object.value = hdf5::read_dataset(handle, most_bytes_);
            for (const std::string& name : attributes) {
                StoredValue value = hdf5::read_attribute(handle, name, most_bytes_);
                if (value.type != StoredValue::Type::other) object.attributes[name] = std::move(value);
            }
            return object;
        } catch (const hdf5::Error& error) {
            throw hdf5::Error(fmt::format("{} of {}", error.what(), shown(path)));
        }
    }

    hid_t file_;
    std::size_t most_bytes_;
};

void send_listed(const Copier& copier, const MessageSink& send) {
    const StoredObject stored = copier.copy(fmt::format("/{}/{}", checksum_group, checksum_dataset), {});
    const std::string_view bytes = stored.bytes();
    if (bytes.size() <= word_size || ByteReader(bytes).word() != checksum(bytes.substr(word_size)))
        throw DamagedFile("its list of checksums has changed");
    for (ByteReader list(bytes.substr(word_size)); !list.at_end();) {
        const std::string path(list.text());
        std::vector<std::string> attributes(list.count(bytes.size()));
        for (std::string& name : attributes) name = list.text();
        const std::string record = copier.copy(path, attributes).record();
        if (checksum(record) != list.word()) {
            throw DamagedFile(
                fmt::format("{} has changed since guardsim wrote it",
                            path.empty() ? "an attribute of /" : path + ", or an attribute of it,"));
        }
        send(record);
    }
}

/// Sends each object's record, a group's before its members'.
void send_contents(const std::filesystem::path& path, std::size_t most_bytes, std::int64_t newest_format,
                   const MessageSink& send) {
    const hid_t id = H5Fopen(path.c_str(), H5F_ACC_RDONLY, hdf5::file_access());
    if (id < 0) throw InputError("the file is cut short or damaged");
    try {
        const Handle file(id, "the file");
        if (hdf5::check(H5Aexists(file, "format_version"), "the attributes of /") == 0)
            throw InputError("is an HDF5 file, but not a guardsim result file");
        const Copier copier(file, most_bytes);
        const std::int64_t version = copier.copy("", {"format_version"}).integer("format_version");
        if (version > newest_format) {
            throw InputError(fmt::format(
                "has format version {}, which is newer than this guardsim reads ({}); upgrade guardsim",
                version, newest_format));
        }
        // Two separate faults would be needed for a later file to pass as one without checksums.
        if (version == 1 && hdf5::check(H5Lexists(file, checksum_group, H5P_DEFAULT), "/") == 0) {
            copier.walk(
                "", [&](const std::string& member) { return is_of_format_1(file, member); },
                [&](const StoredObject& object) { send(object.record()); });
        } else {
            send_listed(copier, send);
        }
    } catch (const hdf5::Error& error) {
        throw DamagedFile(fmt::format("cannot read {}", error.what()));
    }
}

/// An object's group is the last one that came at the level above.
void add_to_tree(StoredObject& root, StoredObject object) {
    StoredObject* place = &root;
    for (auto levels = std::ranges::count(object.path, '/'); levels > 0; --levels) {
        if (levels == 1) place->members.emplace_back();
        if (place->members.empty()) throw DamagedFile(object.path + " is in no group");
        place = &place->members.back();
    }
    *place = std::move(object);
}

std::size_t size_of_hdf5_file(const std::filesystem::path& path) {
    std::ifstream stream(path, std::ios::binary);
    if (!stream) throw InputError(fmt::format("cannot be read: {}", std::strerror(errno)));
    std::string signature(4, '\0');
    if (!stream.read(signature.data(), 4) || signature != "\x89HDF")
        throw InputError("is not a guardsim result file: it is not HDF5");
    std::error_code error;
    const std::size_t size = std::filesystem::file_size(path, error);
    if (error) throw InputError("cannot be read: a result file must be an ordinary file, not a pipe");
    return size;
}

}  // namespace

std::string checksum_list(hid_t file) {
    std::string entries;
    ByteWriter writer(entries);
    const auto list = [&](const StoredObject& object) {
        writer.text(object.path);
        writer.count(object.attributes.size());
        for (const auto& [name, value] : object.attributes) writer.text(name);
        writer.word(checksum(object.record()));
    };
    Copier(file, SIZE_MAX)
        .walk(
            "", [](const std::string&) { return true; }, list);
    std::string head;
    ByteWriter(head).word(checksum(entries));
    return head + entries;
}

StoredObject read_contents(const std::filesystem::path& path, std::int64_t newest_format) {
    // The margin is for a file that a user has compressed.
    const std::size_t most_bytes = size_of_hdf5_file(path) + 4'000'000;
    // A sound object takes under a hundredth of this time.
    const Allowance allowance{.processor_seconds = 1 + static_cast<double>(most_bytes) / 2e7,
                              .memory_bytes = 500'000'000 + 8 * most_bytes};
    H5open();  // once, and not in each child
    StoredObject root;
    const bool finished = run_isolated(
        allowance, [&](const MessageSink& send) { send_contents(path, most_bytes, newest_format, send); },
        [&](std::string_view record) { add_to_tree(root, StoredObject::from_record(record)); });
    if (!finished) throw DamagedFile("the HDF5 library cannot get through it");
    return root;
}

}  // namespace guardsim
