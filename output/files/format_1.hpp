// Files of format 1 have no checksums but that of a shard's tallies. So only impossible figures give their
// damage away.
#pragma once

#include "output/files/hdf5.hpp"
#include "output/files/stored_object.hpp"
#include "output/results.hpp"

namespace guardsim {

/// Whether the first release wrote this object, whose group it did write, or else a user has added it.
bool is_of_format_1(hid_t file, const std::string& path);

/// Throws a DamagedFile if the first release cannot have written these results, which were read from `root`.
void check_format_1(const StoredObject& root, const Results& results);

}  // namespace guardsim
