// Files appear whole or not at all, with no need of locks.
#pragma once

#include <filesystem>
#include <string_view>

namespace guardsim {

enum class Existing { keep, replace };

/// Throws an InputError if `write_whole` is bound to fail. Call it before the work.
void check_output(const std::filesystem::path& path, Existing existing);

/// Writes under a temporary name, syncs, renames, and syncs the folder. If the writing fails, an earlier file
/// stays as it was. The new file gets the permissions of `model`, by default those of the file that it
/// replaces.
void write_whole(const std::filesystem::path& path, std::string_view bytes, Existing existing,
                 const std::filesystem::path& model = {});

/// Removes the temporary files that killed writers of this path left. A live writer starts again.
void remove_temporaries(const std::filesystem::path& path);

}  // namespace guardsim
