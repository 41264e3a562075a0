#include <fmt/format.h>

#include "cli/command.hpp"
#include "cli/launcher.hpp"
#include "output/escape.hpp"
#include "output/files/result_file.hpp"
#include "output/process.hpp"
#include "output/slurm_scripts.hpp"
#include "scenarios/memory_budget.hpp"
#include "scenarios/text_file.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"
#include "sim/size_limits.hpp"

namespace guardsim {
namespace {

namespace fs = std::filesystem;

/// The user's options may move Slurm's log, but those which the work depends on come last and win.
std::vector<std::string> sbatch_command(const Arguments& arguments, const SlurmStudy& study,
                                        std::string_view log, const std::string& own_option) {
    std::vector<std::string> command{"sbatch", study.log_option(log)};
    command.insert(command.end(), arguments.passed_on.begin(), arguments.passed_on.end());
    command.insert(command.end(), {"--parsable", "--chdir=" + study.folder().string()});
    if (!own_option.empty()) command.push_back(own_option);
    return command;
}

/// Returns the job's id.
std::string submit_job(const std::vector<std::string>& command, const std::string& script) {
    ProcessResult result = run_process(command, script).value_or(ProcessResult{});
    constexpr std::string_view prefix = "sbatch: error: ";
    for (std::size_t at = 0; (at = result.errors.find(prefix)) != std::string::npos;)
        result.errors.erase(at, prefix.size());
    if (!result.succeeded)
        throw InputError(fmt::format("sbatch refused the job: {}", trimmed(result.errors)));
    if (!result.errors.empty()) note(std::string(trimmed(result.errors)));
    return std::string(
        trimmed(result.output.substr(0, result.output.find(';'))));  // "ID;CLUSTER" on a federation
}

void print_job(const std::vector<std::string>& command, const std::string& script) {
    fmt::print("#");
    for (const std::string& word : command) fmt::print(" {}", escape::terminal(escape::shell(word)));
    fmt::print("\n{}\n", script);
}

int submit(const Arguments& arguments) {
    const Format format = arguments.format();
    for (const std::string& option : arguments.passed_on) {
        if (option.starts_with("--array") || option.starts_with("-a"))
            throw InputError(fmt::format("{}: submit sets the job array itself, from --shards", option));
    }
    const std::int64_t shards = arguments.integer("--shards", 1, size_limit::shards);
    const Scenario scenario = arguments.scenario();
    check_memory(scenario.study(), true, arguments.text("SCENARIO"));
    const SlurmStudy study{own_path(),
                           fs::absolute(arguments.output(arguments.existing(), {arguments.text("SCENARIO")})),
                           shards, arguments.has("--force")};

    const std::string frozen =
        fmt::format("# Frozen by guardsim submit, for {} shards.\n{}", shards, scenario.text());
    if (fs::exists(study.scenario()) &&
        read_bytes(study.scenario(), 10 * size_limit::scenario_bytes, "a scenario") != frozen) {
        throw InputError(
            fmt::format("{}: holds the work of another scenario, seed or number of shards; remove it, or "
                        "choose another output",
                        study.folder().string()));
    }
    std::vector<std::int64_t> missing;
    for (std::int64_t i = 0; i < shards; ++i) {
        if (!is_finished_run(study.shard_file(i + 1), scenario.text(), {i, shards})) missing.push_back(i + 1);
    }
    const std::vector<std::string> array_command =
        sbatch_command(arguments, study, "shard-%a.log", "--array=" + array_indices(missing));
    // After any end, not only a good one: the merge then names the missing shards, and no job waits for ever.
    const auto merge_command = [&](const std::string& array_id) {
        return sbatch_command(arguments, study, "merge.log",
                              missing.empty() ? "" : "--dependency=afterany:" + array_id);
    };

    if (arguments.has("--dry-run")) {
        if (!missing.empty()) print_job(array_command, study.task_script());
        print_job(merge_command("ARRAY_JOB_ID"), study.merge_script());
        return 0;
    }
    if (!run_process({"sbatch", "--version"})) {
        throw InputError(
            "sbatch was not found, so there is no Slurm to submit to. Run each share yourself with guardsim "
            "run --shard I/N, and join them with guardsim merge");
    }
    const bool is_new = fs::create_directory(study.folder());
    write_whole(study.scenario(), frozen, Existing::replace);
    Table table{"", {"job", "id", "shards"}};
    std::string array_id;
    try {
        if (!missing.empty()) array_id = submit_job(array_command, study.task_script());
    } catch (const InputError&) {
        if (is_new) fs::remove_all(study.folder());
        throw;
    }
    if (!missing.empty()) table.rows.push_back({"array", array_id, array_indices(missing)});
    try {
        table.rows.push_back({"merge", submit_job(merge_command(array_id), study.merge_script()), ""});
    } catch (const InputError& error) {
        throw InputError(
            fmt::format("the merge job: {}. The array job {} goes on; submit again once it has ended",
                        error.what(), array_id));
    }
    print_table(table, format);
    note(fmt::format("The results will be in {}. If a task fails, see its log in {}, and submit again.",
                     study.output.string(), study.folder().string()));
    return 0;
}

}  // namespace

Command submit_command() {
    return {"submit",
            "Run a scenario as a Slurm job array and merge it; options after -- go to sbatch",
            "guardsim submit four-ways.toml -o results.h5 --shards 100 -- --time=1:00:00 --cpus-per-task=8",
            {options::scenario(),
             options::output("The HDF5 file to write"),
             {"--shards", "N", "The number of array tasks", Option::Use::required},
             {"--dry-run", "", "Print the scripts, and submit nothing"},
             options::replications(),
             options::seed(),
             options::set(),
             options::force(),
             options::format()},
            submit,
            {},
            true};
}

}  // namespace guardsim
