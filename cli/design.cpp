#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "cli/command.hpp"
#include "cli/following.hpp"
#include "cli/progress_bar.hpp"
#include "cli/stop_signals.hpp"
#include "output/report/design_page.hpp"
#include "output/report/report_files.hpp"
#include "planners/design/counting_rows.hpp"
#include "planners/design/sizing.hpp"
#include "scenarios/designed_file.hpp"
#include "scenarios/tuned_keys.hpp"
#include "sim/engine/laboratory.hpp"
#include "sim/size_limits.hpp"

namespace guardsim {
namespace {

std::optional<int> count_of(const Arguments& arguments, const std::string& name) {
    return arguments.has(name)
               ? std::optional(static_cast<int>(arguments.integer(name, 1, size_limit::shots)))
               : std::nullopt;
}

DesignProblem read_problem(const Arguments& arguments) {
    if (arguments.has("--bad") == arguments.has("--panels")) {
        throw InputError(arguments.has("--bad")
                             ? "--panels replaces --bad: give only one of them"
                             : "--bad is required, or else --panels; see guardsim design --help");
    }
    const double good = arguments.probability("--good");
    DesignProblem problem{{good, arguments.has("--bad") ? arguments.probability("--bad") : (1 + good) / 2,
                           arguments.probability("--alpha"), arguments.probability("--beta")},
                          count_of(arguments, "--panels"),
                          count_of(arguments, "--max-shots")};
    check_risks(problem.risks);
    if (arguments.has("--replications"))
        problem.replications = arguments.integer("--replications", 1, 100'000'000);
    return problem;
}

DesignScenario::Options read_options(const Arguments& arguments) {
    for (const std::string name : {"--robust", "--tune"}) {
        if (arguments.has(name) && !arguments.has("--scenario")) throw InputError(name + " needs --scenario");
    }
    DesignScenario::Options options{
        arguments.has("--robust"), arguments.has("--measured"), count_of(arguments, "--shots-per-panel"), {}};
    for (const std::string& text : arguments.all("--tune"))
        Arguments::blame("--tune", text, [&] { options.tuned.push_back(parse_tuned_key(text)); });
    return options;
}

class DesignJob {
public:
    explicit DesignJob(const Arguments& arguments)
        : arguments_(arguments),
          format_(arguments.format()),
          problem_(read_problem(arguments)),
          scenario_(has_scenario()
                        ? std::optional(arguments.scenario("--scenario", Scenario::Plans::optional))
                        : std::nullopt,
                    arguments.maybe("--scenario").value_or("design"), read_options(arguments)) {
        scenario_.pose(problem_);
        problem_.stop = &StopSignals::requested();
        problem_.progress = [this](const std::string& doing) { bar_.show(task_ + ": " + doing); };
    }

    int execute() {
        if (arguments_.has("--output"))
            arguments_.output(arguments_.existing(), arguments_.all("--scenario"));
        if (arguments_.has("--report")) check_report();
        const StopSignals signals;
        try {
            search();
            if (std::ranges::none_of(rows_, [](const DesignRow& row) { return row.found.has_value(); }))
                refuse();
            print();
            write_files();
        } catch (const Stopped&) {
            return stop();
        } catch (const TrialMistake& mistake) {
            throw repeatable(mistake);
        }
        return 0;
    }

private:
    bool has_scenario() const { return arguments_.has("--scenario"); }
    DesignAnswer answer() const { return {problem_, rows_, scenario_.notes(), has_scenario()}; }
    report::Destination destination() const {
        return {arguments_.text("--report"), arguments_.maybe("--scenario").value_or(""),
                arguments_.existing()};
    }

    void check_report() const {
        const auto place = [&](const std::string& name) {
            return std::filesystem::weakly_canonical(std::filesystem::absolute(arguments_.text(name)));
        };
        report::check_destination(destination());
        if (arguments_.has("--output") && place("--output") == place("--report"))
            throw InputError("--output and --report name the same file");
    }

    void begin(const std::string& task) {
        bar_.clear();
        task_ = task;
        if (has_scenario()) note(task);
    }

    void search() {
        const auto add = [&](DesignRow row) {
            row.name = scenario_.unused_name(row.name);
            rows_.push_back(std::move(row));
        };
        begin("Finding the pass/fail plans");
        add_required_level_rows(problem_, add);
        if (has_scenario() && problem_.truths.front().guard.curve) add_over_test_rows(problem_, add);
        for (const Candidate& candidate : scenario_.candidates()) {
            begin(fmt::format("{} {}", candidate.tuned.empty() ? "Sizing" : "Tuning", candidate.name));
            rows_.push_back(size_candidate(problem_, candidate));
        }
        bar_.clear();
    }

    [[noreturn]] void refuse() const {
        // Without a scenario the last family, which includes all the others, speaks for them.
        if (rows_.size() == family_names.size()) throw InputError(rows_.back().notes.front());
        throw InputError(fmt::format("no plan meets both risks. {}", fmt::join(row_notes(rows_), " ")));
    }

    void print() {
        print_table(design_table(answer(), is_for_programs(format_)), format_);
        is_printed_ = true;
        if (is_for_programs(format_)) return;
        for (const DesignRow& row : rows_) {
            const bool is_over_test = row.name == scenario_.unused_name(over_test_names.back());
            if (row.found &&
                (row.name == family_names.back() || (is_over_test && row.found->counting()->level)))
                print_table(decision_table_of(answer(), row), format_);
        }
    }

    void write_files() {
        if (arguments_.has("--output")) {
            write_whole(arguments_.text("--output"), designed_file(scenario_, problem_, rows_),
                        arguments_.existing());
            note(fmt::format("The plans are in {}", arguments_.text("--output")));
        }
        if (!arguments_.has("--report")) return;
        task_ = "Writing the report";
        const report::Page page = report::design_page(answer(), arguments_.command_line);
        bar_.clear();
        report::write_report(page, destination());
        note("The report is in " + arguments_.text("--report"));
    }

    int stop() {
        bar_.clear();
        const bool is_search_over = is_printed_;
        if (!is_search_over && !rows_.empty()) print();
        note(is_search_over
                 ? "Stopped. The report was not written."
                 : "Stopped. Only the rows that were finished are shown, and no file was written.");
        return StopSignals::exit_status();
    }

    InputError repeatable(const TrialMistake& mistake) const {
        if (mistake.plan.empty()) return mistake;
        std::vector<std::string> settings = arguments_.all("--set");
        for (const auto& more :
             {scenario_.settings_for(mistake.truth, mistake.plan, mistake.failure_probability),
              mistake.settings})
            settings.insert(settings.end(), more.begin(), more.end());
        return with_trace_command(mistake, arguments_.text("--scenario"), mistake.plan, mistake.seed,
                                  settings);
    }

    const Arguments& arguments_;
    Format format_;
    DesignProblem problem_;
    DesignScenario scenario_;
    ProgressBar bar_{true};
    std::string task_;
    std::vector<DesignRow> rows_;
    bool is_printed_ = false;
};

}  // namespace

Command design_command() {
    using enum Option::Use;
    return {"design",
            "Find the plan of each family that meets two risks with the fewest panels",
            "guardsim design --good 0.01 --bad 0.1 --alpha 0.05 --beta 0.05 -o plans.toml",
            {{"--good", "P", "The failure probability of a good guard", required},
             {"--bad", "P", "The failure probability of a bad guard"},
             {"--panels", "N",
              "In place of --bad: find the least bad guard that N panels can tell from a good one"},
             {"--alpha", "A", "How often a good guard may be rejected", required},
             {"--beta", "B", "How often a bad guard may be accepted", required},
             {"--max-shots", "N",
              "The cap (default: 1.5 times the single plan, and 500 for the scenario's plans)"},
             {"--shots-per-panel", "N",
              "For the pass/fail plans (default: as all the scenario's plans have it, or 1)"},
             {"--measured", "", "Add a plan that takes a reading from each shot"},
             {"--scenario", "SCENARIO",
              "Design for this file's guard and rig, add over-tests, and size its plans"},
             {"--robust", "", "Meet both risks for every guard and rig of the scenario's sweep"},
             {"--tune", "KEY=LOW..HIGH", "Also search a key of a plan, such as plans.staircase.step=10..40",
              repeated},
             options::set(),
             options::seed(),
             {"--replications", "N",
              "The tests that confirm a simulated risk (default: by the risks and the plan's cost)"},
             options::output("Write the plans as a scenario", optional),
             {"--report", "FILE", "Write a page for a committee, with a draft clause"},
             options::force(),
             options::format()},
            [](const Arguments& arguments) { return DesignJob(arguments).execute(); }};
}

}  // namespace guardsim
