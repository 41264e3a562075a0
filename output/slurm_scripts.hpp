// The batch scripts of a study that runs as a Slurm job array, and the folder that they work in.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace guardsim {

struct SlurmStudy {
    std::filesystem::path program;  // absolute, as is the output
    std::filesystem::path output;
    std::int64_t shards = 1;
    bool replaces_output = false;

    std::filesystem::path folder() const { return output.string() + ".shards"; }
    std::filesystem::path scenario() const { return folder() / "scenario.toml"; }
    /// Names the cluster that has the jobs, if sbatch chose one.
    std::filesystem::path cluster_file() const { return folder() / "cluster"; }
    /// Shards count from 1 here, as array tasks do.
    std::filesystem::path shard_file(std::int64_t number) const;

    /// The sbatch option that sends Slurm's own messages to this log in the folder. `name` may hold %a.
    std::string log_option(std::string_view name) const;

    std::string task_script() const;
    /// It removes the folder once the output is whole.
    std::string merge_script() const;
};

/// Slurm's notation for rising task numbers: "1-3,7". Where that would be too long for Slurm, the shortest
/// gaps are bridged; the task of a finished shard ends at once.
std::string array_indices(const std::vector<std::int64_t>& numbers);

}  // namespace guardsim
