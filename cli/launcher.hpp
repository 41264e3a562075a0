// In the archive that scripts/package writes, bin/guardsim is a launcher that starts this program through a
// bundled loader and C library.
#pragma once

#include <filesystem>

namespace guardsim {

/// Points iconv at the archive's encodings, and leaves the environment as the user had it. Call it first in
/// main. It does nothing outside the archive.
void take_over_from_launcher();

/// The file that starts this program again. In the archive, /proc/self/exe is only the loader.
std::filesystem::path own_path();

}  // namespace guardsim
