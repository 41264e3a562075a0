#include <fmt/format.h>
#include <fmt/ranges.h>

#include <fstream>

#include "cli/command.hpp"
#include "cli/launcher.hpp"
#include "output/escape.hpp"
#include "output/files/result_file.hpp"
#include "output/slurm_commands.hpp"
#include "output/slurm_scripts.hpp"
#include "scenarios/memory_budget.hpp"
#include "scenarios/text_file.hpp"
#include "sim/input_error.hpp"
#include "sim/size_limits.hpp"

namespace guardsim {
namespace {

namespace fs = std::filesystem;

struct Job {
    std::vector<std::string> command;
    std::string script;

    void print() const {
        fmt::print("#");
        for (const std::string& word : command) fmt::print(" {}", escape::terminal(escape::shell(word)));
        fmt::print("\n{}\n", script);
    }

    SlurmJob submit() const {
        std::string remarks;
        SlurmJob job = submit_job(command, script, remarks);
        if (!remarks.empty()) note(remarks);
        return job;
    }
};

class Submission {
public:
    explicit Submission(const Arguments& arguments)
        : arguments_(arguments),
          format_(arguments.format()),
          options_(SbatchOptions::from(arguments.passed_on)),
          shards_(arguments.integer("--shards", 1, size_limit::shards)),
          scenario_(arguments.scenario()),
          study_{own_path(),
                 fs::absolute(arguments.output(arguments.existing(), {arguments.text("SCENARIO")})), shards_,
                 arguments.has("--force")} {}

    int execute() {
        check_memory(scenario_.study(), true, arguments_.text("SCENARIO"));
        refuse_other_work();
        if (arguments_.has("--dry-run")) {
            find_missing_shards();
            if (!missing_.empty()) array_job().print();
            merge_job({missing_.empty() ? "" : "ARRAY_JOB_ID", ""}).print();
            return 0;
        }
        if (!has_sbatch()) {
            throw InputError(
                "sbatch was not found, so there is no Slurm to submit to. Run each share yourself with "
                "guardsim "
                "run --shard I/N, and join them with guardsim merge");
        }
        refuse_queued_work();
        find_missing_shards();
        if (options_.tests_only) {
            const Job first = missing_.empty() ? merge_job({}) : array_job();
            note(test_job(first.command, first.script));
            note("Nothing was submitted, because of --test-only.");
            return 0;
        }
        const SlurmJob array = freeze_and_submit_array();
        const SlurmJob merge = submit_merge(array);
        print_ids(array, merge);
        const std::string output = study_.output.string();
        const std::string folder = study_.folder().string();
        if (merge.failed) {
            throw std::runtime_error(fmt::format(
                "the merge job {} did not finish; see the logs in {}, and submit again", merge.id, folder));
        }
        note(options_.waits
                 ? fmt::format("The results are in {}", output)
                 : fmt::format(
                       "The results will be in {}. If a task fails, see its log in {}, and submit again.",
                       output, folder));
        return 0;
    }

private:
    std::string frozen_scenario() const {
        return fmt::format("# Frozen by guardsim submit, for {} shards.\n{}", shards_, scenario_.text());
    }

    void refuse_other_work() const {
        if (fs::exists(study_.scenario()) && read_bytes(study_.scenario(), 10 * size_limit::scenario_bytes,
                                                        "a scenario") != frozen_scenario()) {
            throw InputError(
                fmt::format("{}: holds the work of another scenario, seed or number of shards; remove it, or "
                            "choose another output",
                            study_.folder().string()));
        }
    }

    void refuse_queued_work() const {
        if (!fs::exists(study_.folder())) return;
        std::string cluster;
        std::ifstream(study_.cluster_file()) >> cluster;
        const auto ids = jobs_in(study_.folder(), cluster);
        if (!ids) {
            warn("squeue could not tell whether an earlier submission of this study is still in the queue");
        } else if (!ids->empty()) {
            throw InputError(fmt::format(
                "{}: this study is already in the queue, so nothing was submitted. Wait for it, or end it "
                "with: scancel {}{}",
                study_.output.string(), cluster.empty() ? "" : "-M " + cluster + " ", fmt::join(*ids, " ")));
        }
    }

    void find_missing_shards() {
        for (std::int64_t i = 0; i < shards_; ++i) {
            if (!is_finished_run(study_.shard_file(i + 1), scenario_.text(), {i, shards_}))
                missing_.push_back(i + 1);
        }
    }

    /// The user's options may move Slurm's log, but those which the work depends on come last and win.
    std::vector<std::string> sbatch_command(std::string_view log) const {
        std::vector<std::string> command{"sbatch", study_.log_option(log)};
        command.insert(command.end(), options_.passed_on.begin(), options_.passed_on.end());
        command.insert(command.end(), {"--parsable", "--chdir=" + study_.folder().string()});
        return command;
    }

    Job array_job() const {
        Job job{sbatch_command("shard-%a.log"), study_.task_script()};
        job.command.push_back("--array=" + array_indices(missing_));
        return job;
    }

    /// `array` has no id if every shard is finished.
    Job merge_job(const SlurmJob& array) const {
        Job job{sbatch_command("merge.log"), study_.merge_script()};
        // After any end, not only a good one: the merge then names the missing shards, and no job waits for
        // ever.
        if (!array.id.empty()) job.command.push_back("--dependency=afterany:" + array.id);
        // An id means nothing on another cluster.
        if (!array.cluster.empty()) job.command.push_back("--clusters=" + array.cluster);
        if (options_.waits) job.command.emplace_back("--wait");
        return job;
    }

    void remember_cluster(const SlurmJob& job) const {
        if (job.cluster.empty()) {
            fs::remove(study_.cluster_file());
        } else if (fs::exists(study_.scenario())) {  // else the merge has cleared the folder already
            write_whole(study_.cluster_file(), job.cluster + "\n", Existing::replace);
        }
    }

    SlurmJob freeze_and_submit_array() const {
        const bool is_new = fs::create_directory(study_.folder());
        write_whole(study_.scenario(), frozen_scenario(), Existing::replace);
        if (missing_.empty()) return {};
        SlurmJob array;
        try {
            array = array_job().submit();
        } catch (const InputError&) {
            if (is_new) fs::remove_all(study_.folder());
            throw;
        }
        remember_cluster(array);
        return array;
    }

    SlurmJob submit_merge(const SlurmJob& array) const {
        if (options_.waits && !array.id.empty())
            note(fmt::format("Waiting for the array job {} and its merge.", array.id));
        try {
            SlurmJob merge = merge_job(array).submit();
            if (array.id.empty() && !options_.waits) remember_cluster(merge);
            return merge;
        } catch (const InputError& error) {
            if (array.id.empty()) throw;
            throw InputError(
                fmt::format("the merge job: {}. The array job {} goes on; submit again once it has ended",
                            error.what(), array.id));
        }
    }

    void print_ids(const SlurmJob& array, const SlurmJob& merge) const {
        Table table{"", {"job", "id", "shards"}};
        if (!array.id.empty()) table.rows.push_back({"array", array.id, array_indices(missing_)});
        table.rows.push_back({"merge", merge.id, ""});
        if (!merge.cluster.empty()) {
            table.columns.emplace_back("cluster");
            for (Row& row : table.rows) row.emplace_back(merge.cluster);
        }
        print_table(table, format_);
    }

    const Arguments& arguments_;
    Format format_;
    SbatchOptions options_;
    std::int64_t shards_;
    Scenario scenario_;
    SlurmStudy study_;
    std::vector<std::int64_t> missing_;  // counted from 1
};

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
            [](const Arguments& arguments) { return Submission(arguments).execute(); },
            {},
            true};
}

}  // namespace guardsim
