#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "scenarios/document.hpp"

namespace guardsim {

/// Replaces each guard's `log` by the figures fitted to it, so that the scenario then runs without the log.
/// Logs are found relative to `folder`, and read in the study's unit.
void fit_guards(Node& root, const std::string& file, const std::filesystem::path& folder,
                std::vector<std::string>& notes, std::vector<std::string>& warnings);

}  // namespace guardsim
