// The HDF5 result file. docs/file-format.md describes it.
#pragma once

#include <array>
#include <filesystem>
#include <utility>

#include "output/results.hpp"

namespace guardsim {

constexpr std::int64_t result_format_version = 2;

/// The file's bytes. They are made in memory, so that a full disk is met by our own writer and not by HDF5.
std::string result_file_image(const Results& results);

/// Throws an InputError that names the file and the cause, also for a damaged file.
Results read_result_file(const std::filesystem::path& path);

/// Whether the file is the whole result of this shard of this scenario, from this version.
bool is_finished_run(const std::filesystem::path& path, const std::string& scenario, const Shard& shard);

/// The three datasets of a metric, by the ends of their names.
inline constexpr std::array<std::pair<std::string_view, double Figure::*>, 3> figure_datasets{
    {{"", &Figure::value}, {"_mcse", &Figure::mcse}, {"_exact", &Figure::exact}}};

struct TruthDataset {
    const char* name;
    bool is_level;  // or else a probability
    double CentralTruth::*value;
};
inline constexpr std::array<TruthDataset, 4> truth_datasets{
    {{"ir", true, &CentralTruth::ir},
     {"ir50", true, &CentralTruth::ir50},
     {"sd", true, &CentralTruth::sd},
     {"failure_probability", false, &CentralTruth::failure_probability}}};

}  // namespace guardsim
