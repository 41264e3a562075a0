#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "scenarios/document.hpp"

namespace guardsim {

/// Replaces each scripted plan's `file` by its `code`, so that the scenario then runs without the file. Files
/// are found relative to `folder`.
void embed_scripts(Node& root, const std::string& file, const std::filesystem::path& folder,
                   std::vector<std::string>& warnings);

}  // namespace guardsim
