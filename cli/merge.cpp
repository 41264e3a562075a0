#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "cli/command.hpp"
#include "output/files/result_file.hpp"
#include "scenarios/memory_budget.hpp"
#include "sim/input_error.hpp"

namespace guardsim {
namespace {

/// How `other` differs from `first`, as a shard of the same study must not; empty if it does not.
std::string difference(const Results& first, const Results& other) {
    if (other.version != first.version)
        return fmt::format("another version of guardsim ({}, not {})", other.version, first.version);
    if (other.seed != first.seed) return fmt::format("another seed ({}, not {})", other.seed, first.seed);
    if (other.replications != first.replications)
        return fmt::format("another number of replications ({}, not {})", other.replications,
                           first.replications);
    if (other.scenario != first.scenario) return "another scenario";
    if (other.shard.count != first.shard.count)
        return fmt::format("another split ({} shards, not {})", other.shard.count, first.shard.count);
    return {};
}

/// Machines can differ in the last digits.
bool agree(double a, double b) {
    return a == b || (std::isnan(a) && std::isnan(b)) ||
           std::abs(a - b) <= 1e-9 * std::min(std::abs(a), std::abs(b));
}

/// All shards of a study hold these, and the result takes them from the first. So a difference is damage, to
/// a file of format 1, that would pass into a file with checksums. Empty if there is none.
std::string_view disagreement(const Results& first, const Results& other) {
    const auto same_axis = [](const Axis& a, const Axis& b) {
        return std::tie(a.key, a.units, a.words, a.logarithmic) ==
                   std::tie(b.key, b.units, b.words, b.logarithmic) &&
               std::ranges::equal(a.values, b.values, agree);
    };
    const auto same_truth = [](const CentralTruth& a, const CentralTruth& b) {
        return std::ranges::all_of(
            truth_datasets, [&](const TruthDataset& one) { return agree(a.*one.value, b.*one.value); });
    };
    if (other.title != first.title) return "title";
    if (!std::ranges::equal(first.axes, other.axes, same_axis)) return "sweep";
    if (!std::ranges::equal(first.truth, other.truth, same_truth)) return "guard's true figures";
    return {};
}

void refuse_missing(const std::vector<std::string>& files_by_shard) {
    constexpr std::size_t most_named = 20;
    std::string names;
    std::size_t missing = 0;
    for (std::size_t i = 0; i < files_by_shard.size(); ++i) {
        if (files_by_shard[i].empty() && ++missing <= most_named)
            names += fmt::format("{}{}/{}", missing > 1 ? ", " : "", i + 1, files_by_shard.size());
    }
    if (missing > most_named) names += fmt::format(" and {} more", missing - most_named);
    if (missing > 0)
        throw InputError(missing == 1 ? fmt::format("shard {} is missing", names)
                                      : fmt::format("shards {} are missing", names));
}

/// A folder stands for its files *.h5, which may be too many for a command line.
std::vector<std::string> files_in(const std::vector<std::string>& places) {
    namespace fs = std::filesystem;
    std::vector<std::string> files;
    for (const std::string& place : places) {
        std::error_code error;
        if (!fs::is_directory(place, error)) {
            files.push_back(place);
            continue;
        }
        const auto earlier = std::ssize(files);
        for (const fs::directory_entry& entry : fs::directory_iterator(place, error)) {
            if (entry.path().extension() == ".h5" && !entry.path().filename().string().starts_with('.'))
                files.push_back(entry.path().string());
        }
        if (error) throw InputError(fmt::format("{}: cannot be read: {}", place, error.message()));
        if (std::ssize(files) == earlier)
            throw InputError(fmt::format("{}: every shard is missing: this folder holds no .h5 file", place));
        std::sort(files.begin() + earlier, files.end());
    }
    return files;
}

int merge(const Arguments& arguments) {
    const std::vector<std::string> files = files_in(arguments.all("FILE"));
    const std::filesystem::path output = arguments.output(arguments.existing(), files);
    Results whole = read_result_file(files.front());
    const Study study = with_metrics_of(whole, Scenario::from_text(whole.scenario, files.front()).study());
    check_memory(study, true, files.front());

    StudyState merged;
    std::vector<std::string> files_by_shard(whole.shard.count);
    for (const std::string& file : files) {
        const Results part = read_result_file(file);
        if (const std::string how = difference(whole, part); !how.empty())
            throw InputError(fmt::format("{}: is from {} than {}", file, how, files.front()));
        if (const std::string_view what = disagreement(whole, part); !what.empty())
            throw InputError(
                fmt::format("{} or {} is damaged: they are of one scenario, but differ in the {}",
                            files.front(), file, what));
        std::string& holder = files_by_shard[part.shard.index];
        if (!holder.empty())
            throw InputError(fmt::format("{}: shard {}/{} is given twice, here and as {}", file,
                                         part.shard.index + 1, part.shard.count, holder));
        holder = file;
        whole.arithmetic = combined_arithmetic(whole.arithmetic, part.arithmetic);
        if (!whole.shard.is_whole())
            Arguments::blame("the shard", file, [&] { merge_shard(study, state_of(part), merged); });
    }
    refuse_missing(files_by_shard);
    if (!whole.shard.is_whole()) {
        finish_merge(study, merged);
        take_figures(study, merged, whole);
        whole.shard = {};
    }
    write_whole(output, result_file_image(whole), arguments.existing());
    remove_temporaries(output);
    if (whole.arithmetic == "mixed")
        warn(
            "some shards ran without fused multiply-add, so the last digits may differ from those of a "
            "single run");
    if (!arguments.has("--quiet")) note(fmt::format("The results are in {}", output.string()));
    return 0;
}

}  // namespace

Command merge_command() {
    return {"merge",
            "Join the shards of a study into one result file",
            "guardsim merge part-1.h5 part-2.h5 -o results.h5",
            {{"FILE", "", "Every shard, in any order; a folder stands for its .h5 files",
              Option::Use::one_or_more},
             options::output("The HDF5 file to write"),
             options::force(),
             {"--quiet", "", "Print nothing but warnings and errors"}},
            merge};
}

}  // namespace guardsim
