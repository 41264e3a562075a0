// What a result file holds, taken as a tree of any groups, datasets and attributes, with a checksum for each
// object. Whatever the writer adds is covered, and the reader sees nothing that is not.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "output/files/hdf5.hpp"
#include "output/files/stored_object.hpp"

namespace guardsim {

/// Only the axes have a dot in their names.
inline bool is_axis_name(std::string_view name) { return name.find('.') != std::string_view::npos; }

/// The list goes into this group and dataset, once all else is written.
constexpr const char* checksum_group = "checksums";
constexpr const char* checksum_dataset = "list";

/// Names every object of an open file and its attributes of numbers or text, with their checksum.
std::string checksum_list(hid_t file);

/// The root, with the objects and attributes on the file's list, checked; what a user has added is left out.
/// Format 1 has no list. The axes are members of the root alone. Errors lack the file's name.
StoredObject read_contents(const std::filesystem::path& path, std::int64_t newest_format);

}  // namespace guardsim
