#include <fmt/format.h>

#include "cli/command.hpp"
#include "cli/following.hpp"
#include "cli/progress_bar.hpp"
#include "cli/stop_signals.hpp"
#include "output/escape.hpp"
#include "output/files/checkpoint.hpp"
#include "output/files/result_file.hpp"
#include "output/summary.hpp"
#include "scenarios/lists.hpp"
#include "scenarios/memory_budget.hpp"
#include "sim/input_error.hpp"
#include "sim/kernel/targets.hpp"
#include "sim/size_limits.hpp"

namespace guardsim {
namespace {

Shard parse_shard(std::string_view text) {
    const std::size_t slash = text.find('/');
    if (slash == std::string_view::npos) throw InputError("it must have the form I/N, as 3/8 has");
    const std::int64_t count = parse_whole(text.substr(slash + 1), 1, size_limit::shards);
    return {parse_whole(text.substr(0, slash), 1, count) - 1, count};
}

Results describe_study(const Scenario& scenario, const Shard& shard) {
    Results results;
    results.title = scenario.title();
    results.scenario = scenario.text();
    results.axes = scenario.axes();
    results.shard = shard;
    results.ir_probability = scenario.conditions(0).requirement.ir_probability;
    results.truth = scenario.truth();
    return results;
}

class RunJob {
public:
    explicit RunJob(const Arguments& arguments)
        : arguments_(arguments),
          format_(arguments.format()),
          shard_(arguments.has("--shard") ? arguments.parsed("--shard", parse_shard) : Shard{}),
          scenario_(arguments.scenario()),
          checkpoint_(arguments.text("--output"), scenario_.text(), shard_) {}

    int execute() {
        const Study study = scenario_.study();
        StudyControl control = read_control();
        if (is_already_finished()) return 0;
        if (!shard_.is_whole()) check_memory(study, true, arguments_.text("SCENARIO"));
        const std::filesystem::path output =
            arguments_.output(arguments_.existing(), {arguments_.text("SCENARIO")});
        std::optional<StopSignals> signals(std::in_place);
        take_up_checkpoint();

        ProgressBar bar(!quiet());
        control.report = [&](const StudyProgress& progress) { bar.show(progress); };
        control.save = [&](const StudyState& state) {
            bar.clear();
            try_to_save(state);
        };
        try {
            run_study(study, control, state_);
        } catch (const RuleMistake& mistake) {
            bar.clear();
            throw with_trace_command(mistake, arguments_, scenario_);
        }
        bar.clear();
        if (!state_.is_finished(study)) return stop();

        Results results = describe_study(scenario_, shard_);
        results.arithmetic = arithmetic_;
        take_figures(study, state_, results);
        publish(output, results);
        signals.reset();
        if (!quiet() || arguments_.has("--format")) print_results(results, &study, format_);
        if (!quiet()) note(fmt::format("The results are in {}", output.string()));
        return 0;
    }

private:
    bool quiet() const { return arguments_.has("--quiet"); }
    bool resumes() const { return arguments_.has("--resume"); }

    StudyControl read_control() const {
        StudyControl control;
        control.shard = shard_;
        control.stop = &StopSignals::requested();
        control.threads = arguments_.threads;
        if (arguments_.has("--save-every"))
            control.save_interval =
                std::chrono::duration<double>(arguments_.measure("--save-every", Dimension::none));
        return control;
    }

    bool is_already_finished() const {
        const std::string& output = arguments_.text("--output");
        if (!resumes()) return false;
        if (!is_finished_run(output, scenario_.text(), shard_)) {
            if (std::error_code absent; std::filesystem::is_regular_file(output, absent)) name_damage(output);
            return false;
        }
        StudyState ignored;
        std::string arithmetic;
        if (checkpoint_.load(ignored, arithmetic) == Checkpoint::Found::ours) checkpoint_.remove();
        remove_temporaries(output);
        if (!quiet()) note(fmt::format("{} is already finished.", output));
        return true;
    }

    /// Of a file that --resume finds in the place of its result.
    void name_damage(const std::string& output) const {
        try {
            read_result_file(output);
        } catch (const InputError& error) {
            if (!arguments_.has("--force"))
                throw InputError(fmt::format("{}. It is kept; --force replaces it", error.what()));
            warn(fmt::format("{}. This run replaces it", error.what()));
        }
    }

    void take_up_checkpoint() {
        using enum Checkpoint::Found;
        const Checkpoint::Found found = checkpoint_.load(state_, arithmetic_);
        const std::string path = checkpoint_.path().string();
        if (found == damaged) warn(fmt::format("{} is damaged and is not used; starting afresh", path));
        if (found == foreign && !arguments_.has("--force")) {
            throw InputError(
                fmt::format("{}: holds an unfinished run of another scenario, seed, shard or version; "
                            "--force discards it",
                            path));
        }
        if (found == ours && !resumes()) {
            if (!arguments_.has("--force"))
                throw InputError(fmt::format(
                    "{}: holds this run, unfinished; --resume goes on with it, and --force starts afresh",
                    path));
            state_ = {};
            arithmetic_.clear();
        }
        if (found == ours && resumes() && !quiet()) note(fmt::format("Resuming from {}", path));
        arithmetic_ = combined_arithmetic(arithmetic_, kernel::current_arithmetic());
    }

    /// A disk that is full now may have room by the end, so the run goes on.
    bool try_to_save(const StudyState& state) const {
        try {
            checkpoint_.save(state, arithmetic_);
            return true;
        } catch (const std::runtime_error& error) {
            note(fmt::format("error: {}; any earlier checkpoint is kept", error.what()));
            return false;
        }
    }

    std::string resume_command() const {
        std::string command;
        for (const std::string& word : arguments_.command_line)
            command += (command.empty() ? "" : " ") + escape::shell(word);
        return resumes() ? command : command + " --resume";
    }

    int stop() const {
        note(fmt::format("Stopped{}. To go on: {}", try_to_save(state_) ? ", with the progress saved" : "",
                         resume_command()));
        return StopSignals::exit_status();
    }

    void publish(const std::filesystem::path& output, const Results& results) const {
        try {
            write_whole(output, result_file_image(results), arguments_.existing());
        } catch (const InputError&) {
            if (!is_finished_run(output, scenario_.text(), shard_))
                throw;  // else a twin of this run came first
        } catch (const std::runtime_error& error) {
            if (!try_to_save(state_)) throw;
            throw std::runtime_error(fmt::format("{}. The work is saved; once that is mended: {}",
                                                 error.what(), resume_command()));
        }
        checkpoint_.remove();
        remove_temporaries(output);
    }

    const Arguments& arguments_;
    Format format_;
    Shard shard_;
    Scenario scenario_;
    Checkpoint checkpoint_;
    StudyState state_;
    std::string arithmetic_;
};

}  // namespace

Command run_command() {
    return {"run",
            "Simulate a scenario, write the results and print a summary",
            "guardsim run four-ways.toml -o results.h5 --replications 20000 --set guard.sd=30J",
            {options::scenario(),
             options::output("The HDF5 file to write"),
             options::replications(),
             options::seed(),
             options::set(),
             {"--threads", "T", "How many threads to use (default: all that this process may)"},
             {"--shard", "I/N", "Compute only share I of N, for merge; I counts from 1"},
             {"--resume", "", "Go on from the saved progress, if there is any"},
             {"--save-every", "SECONDS", "How often to save the progress (default 30)"},
             options::force(),
             {"--quiet", "", "Print no progress, and no summary unless --format is given"},
             options::format()},
            [](const Arguments& arguments) { return RunJob(arguments).execute(); }};
}

}  // namespace guardsim
