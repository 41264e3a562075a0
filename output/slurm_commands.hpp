// Calls of sbatch and squeue, and what the user's options and environment may do to them.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace guardsim {

/// The user's options for sbatch, without those that would hide a job's id or delay it.
struct SbatchOptions {
    std::vector<std::string> passed_on;
    bool tests_only = false;  // --test-only
    bool waits = false;       // --wait, or the variable SBATCH_WAIT

    /// Takes --quiet out too. Throws an InputError for a word that would replace our jobs.
    static SbatchOptions from(const std::vector<std::string>& words);
};

struct SlurmJob {
    std::string id;
    std::string cluster;  // empty unless the user named clusters
    bool failed = false;  // known only with --wait
};

bool has_sbatch();

/// `command` must hold --parsable. Throws an InputError if sbatch refuses. Its remarks go into `remarks`.
SlurmJob submit_job(const std::vector<std::string>& command, const std::string& script, std::string& remarks);

/// What sbatch --test-only says of the job. Throws an InputError if it would refuse.
std::string test_job(std::vector<std::string> command, const std::string& script);

/// The ids of the unfinished jobs that work in this folder; nothing if squeue cannot tell.
std::optional<std::vector<std::string>> jobs_in(const std::filesystem::path& folder,
                                                const std::string& cluster);

}  // namespace guardsim
