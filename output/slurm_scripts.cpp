#include "output/slurm_scripts.hpp"

#include <fmt/format.h>

#include "output/escape.hpp"

namespace guardsim {

std::filesystem::path SlurmStudy::shard_file(std::int64_t number) const {
    return folder() / fmt::format("shard-{}-of-{}.h5", number, shards);
}

std::string SlurmStudy::log_option(std::string_view name) const {
    // Slurm expands % anywhere in a log's path, the working folder included, and drops backslashes.
    std::string pattern;
    for (const char c : folder().string()) pattern += c == '%' ? "%%" : std::string(1, c);
    return pattern.find('\\') == std::string::npos ? fmt::format("--output={}/{}", pattern, name)
                                                   : "--output=/dev/null";
}

std::string SlurmStudy::task_script() const {
    // `exec`, so that Slurm's SIGTERM reaches the run and it saves its progress. --force lets it replace a
    // damaged shard; with --resume a whole one is left alone.
    return fmt::format(R"(#!/bin/sh
#SBATCH --job-name=guardsim
#SBATCH --open-mode=append
#SBATCH --requeue
set -eu
cd {folder}
exec >>"shard-$SLURM_ARRAY_TASK_ID.log" 2>&1
exec {program} run scenario.toml -o "shard-$SLURM_ARRAY_TASK_ID-of-{shards}.h5" \
  --shard "$SLURM_ARRAY_TASK_ID/{shards}" --threads "${{SLURM_CPUS_PER_TASK:-${{SLURM_CPUS_ON_NODE:-1}}}}" \
  --resume --force --quiet
)",
                       fmt::arg("folder", escape::shell(folder().string())),
                       fmt::arg("program", escape::shell(program.string())), fmt::arg("shards", shards));
}

std::string SlurmStudy::merge_script() const {
    // No wildcard for the shell to expand: the names of all shards may not fit on a command line.
    return fmt::format(R"(#!/bin/sh
#SBATCH --job-name=guardsim-merge
#SBATCH --open-mode=append
set -eu
cd {folder}
exec >>merge.log 2>&1
{program} merge {folder} -o {output}{force}
find . -maxdepth 1 \( -name 'shard-*' -o -name '.shard-*' \) -exec rm -f {{}} +
rm -f scenario.toml cluster merge.log
cd ..
rmdir {folder} || true
)",
                       fmt::arg("folder", escape::shell(folder().string())),
                       fmt::arg("program", escape::shell(program.string())),
                       fmt::arg("output", escape::shell(output.string())),
                       fmt::arg("force", replaces_output ? " --force" : ""));
}

std::string array_indices(const std::vector<std::int64_t>& numbers) {
    constexpr std::size_t longest = 4000;  // slurmctld refuses more than 4096 characters
    for (std::int64_t step = 1;; step *= 2) {
        std::string text;
        for (std::size_t first = 0; first < numbers.size();) {
            std::size_t last = first;
            while (last + 1 < numbers.size() && numbers[last + 1] <= numbers[last] + step) ++last;
            text += fmt::format("{}{}", text.empty() ? "" : ",", numbers[first]);
            if (last > first) text += fmt::format("-{}", numbers[last]);
            first = last + 1;
        }
        if (text.size() <= longest) return text;
    }
}

}  // namespace guardsim
