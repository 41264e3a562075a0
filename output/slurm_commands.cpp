#include "output/slurm_commands.hpp"

#include <fmt/format.h>
#include <strings.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <sstream>
#include <stdexcept>
#include <utility>

#include "output/process.hpp"
#include "sim/input_error.hpp"

namespace guardsim {
namespace {

constexpr std::size_t none = std::string::npos;

struct SpecialOption {
    std::string_view name;
    std::string_view shortest;  // sbatch takes any abbreviation that fits only one option
    char letter;
    std::string_view refusal;
};
constexpr std::string_view no_job = "with this, sbatch submits nothing";
constexpr std::array<SpecialOption, 9> special_options{{
    {"--quiet", "--qu", 'Q', ""},
    {"--test-only", "--te", 0, ""},
    {"--wait", "--wait", 'W', ""},
    {"--array", "--ar", 'a', "submit sets the job array itself, from --shards"},
    {"--wrap", "--wr", 0, "submit writes the jobs' scripts itself"},
    {"--help", "--he", 'h', no_job},
    {"--usage", "--usa", 0, no_job},
    {"--version", "--vers", 'V', no_job},
    {"--", "--", 0, "only options can be passed to sbatch"},
}};

/// The other options that take no value, or take one only in the same word. A site's plug-ins can add more.
constexpr std::string_view flag_letters = "HOsv";
constexpr char optional_letter = 'k';
constexpr std::array<std::string_view, 17> flag_names{
    "--contiguous", "--exclusive",  "--get-user-env", "--hold",          "--ignore-pbs", "--nice",
    "--no-kill",    "--no-requeue", "--overcommit",   "--oversubscribe", "--parsable",   "--propagate",
    "--reboot",     "--requeue",    "--spread-job",   "--use-min-nodes", "--verbose"};

/// Whether sbatch may take the next word for the value of this option, which is none of the special ones.
bool may_await_value(std::string_view option) {
    if (option.starts_with("--"))
        return option.find('=') == none && std::ranges::find(flag_names, option) == flag_names.end();
    return option.size() > 1 && option.find_first_not_of(flag_letters, 1) == option.size() - 1 &&
           option.back() != optional_letter;
}

void take(const SpecialOption& option, const std::string& word, SbatchOptions& options) {
    if (!option.refusal.empty()) throw InputError(fmt::format("{}: {}", word, option.refusal));
    options.tests_only |= option.name == "--test-only";
    options.waits |= option.name == "--wait";
}

/// These two return what is left of the word.
std::string take_long_option(const std::string& word, SbatchOptions& options) {
    const std::string name = word.substr(0, word.find('='));
    for (const SpecialOption& option : special_options) {
        if (!option.name.starts_with(name) || !name.starts_with(option.shortest)) continue;
        if (name != word && option.refusal.empty()) break;  // it takes no value, as sbatch will say
        take(option, word, options);
        return {};
    }
    return word;
}

/// Letters can be joined, as in -HQt5, up to the first that takes a value.
std::string take_letters(const std::string& word, SbatchOptions& options) {
    std::string left = "-";
    for (std::size_t i = 1; i < word.size(); ++i) {
        const auto* const option = std::ranges::find(special_options, word[i], &SpecialOption::letter);
        if (option != special_options.end()) {
            take(*option, word, options);
        } else if (flag_letters.find(word[i]) != none) {
            left += word[i];
        } else {
            return left + word.substr(i);
        }
    }
    return left.size() > 1 ? left : "";
}

/// The variables would make an array of the merge, and have sbatch wait for every job.
ProcessResult run_sbatch(const std::vector<std::string>& command, const std::string& script) {
    ProcessResult result =
        run_process(command, script, {"SBATCH_ARRAY_INX=", "SBATCH_WAIT="}).value_or(ProcessResult{});
    constexpr std::string_view prefix = "sbatch: error: ";
    for (std::size_t at = 0; (at = result.errors.find(prefix)) != none;)
        result.errors.erase(at, prefix.size());
    result.errors.erase(result.errors.find_last_not_of(" \n") + 1);
    return result;
}

InputError refusal(const ProcessResult& result) {
    return InputError("sbatch refused the job: " + result.errors);
}

}  // namespace

SbatchOptions SbatchOptions::from(const std::vector<std::string>& words) {
    SbatchOptions options;
    // As sbatch reads a flag's variable: empty, "yes", or a number other than zero.
    if (const char* const wait = std::getenv("SBATCH_WAIT"))
        options.waits = *wait == '\0' || strcasecmp(wait, "yes") == 0 || std::atoi(wait) != 0;
    bool awaits_value = false;
    for (const std::string& word : words) {
        if (!word.starts_with('-') || word == "-") {
            // sbatch would run it as the script, and take our options for the script's arguments.
            if (!std::exchange(awaits_value, false))
                throw InputError(
                    fmt::format("{}: only options and their values can be passed to sbatch", word));
            options.passed_on.push_back(word);
            continue;
        }
        const std::string left =
            word.starts_with("--") ? take_long_option(word, options) : take_letters(word, options);
        if (left.empty()) continue;
        options.passed_on.push_back(left);
        awaits_value = may_await_value(left);
    }
    // A last option that lacks its value, as in "--comment $UNSET", would swallow our --parsable. Since it
    // may be a flag that we do not know, it is not refused, and gets a spare one.
    if (awaits_value) options.passed_on.emplace_back("--parsable");
    return options;
}

bool has_sbatch() { return run_process({"sbatch", "--version"}).has_value(); }

SlurmJob submit_job(const std::vector<std::string>& command, const std::string& script,
                    std::string& remarks) {
    const ProcessResult result = run_sbatch(command, script);
    // "ID" or "ID;CLUSTER". A site's wrapper may print other lines around it.
    std::istringstream lines(result.output);
    for (std::string line; std::getline(lines, line);) {
        const std::string id = line.substr(0, line.find(';'));
        if (id.empty() || id.find_first_not_of("0123456789") != none) continue;
        remarks = result.errors;
        return {id, line.substr(std::min(id.size() + 1, line.size())), !result.succeeded};
    }
    if (!result.succeeded) throw refusal(result);
    throw std::runtime_error(
        fmt::format("sbatch gave no job id, so see with squeue whether it queued the job. It printed: {} {}",
                    result.output, result.errors));
}

std::string test_job(std::vector<std::string> command, const std::string& script) {
    command.emplace_back("--test-only");
    const ProcessResult result = run_sbatch(command, script);
    if (!result.succeeded) throw refusal(result);
    return result.errors;
}

std::optional<std::vector<std::string>> jobs_in(const std::filesystem::path& folder,
                                                const std::string& cluster) {
    std::vector<std::string> command{"squeue", "--noheader", "--all", "--format=%F %Z"};
    if (!cluster.empty()) command.push_back("--clusters=" + cluster);
    // Its variables would filter the list, or send the question to another cluster.
    const std::optional<ProcessResult> result = run_process(command, "", {"SQUEUE_", "SLURM_CLUSTERS="});
    if (!result || !result->succeeded) return std::nullopt;
    std::vector<std::string> ids;
    std::istringstream lines(result->output);
    for (std::string id, place; lines >> id && std::getline(lines >> std::ws, place);) {
        std::error_code absent;
        if (std::filesystem::path(place).filename() == folder.filename() &&
            std::filesystem::equivalent(place, folder, absent) && std::ranges::find(ids, id) == ids.end())
            ids.push_back(id);
    }
    std::ranges::sort(ids);
    return ids;
}

}  // namespace guardsim
