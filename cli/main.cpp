#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <cstring>

#include "cli/command.hpp"
#include "cli/launcher.hpp"
#include "output/results.hpp"
#include "scenarios/control_groups.hpp"
#include "scenarios/memory_budget.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"
#include "sim/kernel/targets.hpp"
#include "sim/study/thread_limit.hpp"

namespace guardsim {
namespace {

constexpr int bad_input = 2;

void add_option(CLI::App& app, const Option& option) {
    using enum Option::Use;
    const std::string names = option.short_name.empty() ? option.name : option.short_name + "," + option.name;
    if (option.is_flag()) {
        app.add_flag(names)->description(option.help);
        return;
    }
    CLI::Option* const added = app.add_option(names)->description(option.help)->type_name(option.value);
    added->required(option.use == required || option.use == one_or_more);
    added->multi_option_policy(option.use == repeated || option.use == one_or_more
                                   ? CLI::MultiOptionPolicy::TakeAll
                                   : CLI::MultiOptionPolicy::TakeLast);
    if (option.use == one_or_more) added->expected(1, -1)->allow_extra_args();
}

void add_commands(CLI::App& parent, const std::vector<Command>& commands) {
    if (!commands.empty()) parent.require_subcommand(1);
    for (const Command& command : commands) {
        CLI::App* const app = parent.add_subcommand(command.name, command.summary);
        app->footer("Example:\n  " + command.example);
        for (const Option& option : command.options) add_option(*app, option);
        add_commands(*app, command.subcommands);
    }
}

/// CLI11 would take "--force=$UNSET" for --force, and the next option for the value that "-o $UNSET" lacks.
void check_value(const std::vector<Option>& options, const std::string& word, const std::string& next) {
    const auto find = [&](const std::string& text) {
        const std::string name = text.substr(0, text.find('='));
        return std::ranges::find_if(options, [&](const Option& option) {
            return name.starts_with('-') && (name == option.name || name == option.short_name);
        });
    };
    const auto option = find(word);
    if (option == options.end()) return;
    const std::size_t equals = word.find('=');
    if (equals == word.size() - 1) {
        throw InputError(fmt::format("{}: {} is missing after =", word,
                                     option->is_flag() ? "true or false" : "its value"));
    }
    if (!option->is_flag() && equals == std::string::npos && find(next) != options.end())
        throw InputError(fmt::format("{}: its value is missing before {}", word, next));
}

/// CLI11 would refuse a misspelt command or option too, but without the nearest valid word.
void check_spelling(const std::vector<Command>& commands, std::span<const std::string> words) {
    if (words.empty() || words[0].starts_with('-')) return;
    const auto command = std::ranges::find(commands, words[0], &Command::name);
    std::vector<std::string> known;
    if (command == commands.end()) {
        for (const Command& other : commands) known.push_back(other.name);
        throw InputError(
            fmt::format("unknown command {}; {}", in_quotes(words[0]), suggestion(words[0], known)));
    }
    if (!command->subcommands.empty()) return check_spelling(command->subcommands, words.subspan(1));
    for (const Option& option : command->options) {
        if (!option.is_positional()) known.push_back(option.name);
    }
    known.emplace_back("--help");
    for (std::size_t i = 0; i < words.size(); ++i) {
        const std::string& word = words[i];
        if (word == "--") return;
        const std::string name = word.substr(0, word.find('='));
        if (name.starts_with("--") && std::ranges::find(known, name) == known.end()) {
            throw InputError(fmt::format("unknown option {}; {}", in_quotes(name), suggestion(name, known)));
        }
        check_value(command->options, word, i + 1 < words.size() ? words[i + 1] : "");
    }
}

/// CLI11 lets a flag have a value, as in --force=false, and counts it as given all the same.
bool is_switched_on(const CLI::Option& flag, const std::string& name) {
    try {
        return flag.as<bool>();
    } catch (const CLI::ParseError&) {
        throw InputError(fmt::format("{} {}: it takes no value, or true or false", name,
                                     in_quotes(flag.results().back())));
    }
}

int run_on_threads(const Command& command, Arguments& arguments) {
    const bool is_chosen = arguments.has("--threads");
    const int wanted = is_chosen ? static_cast<int>(arguments.integer("--threads", 1, 4096))
                                 : processor_count(control_group_limits().processors);
    const ThreadLimit limit(wanted, address_space_limit());
    arguments.threads = limit.threads();
    if (is_chosen && limit.threads() < wanted) {
        warn(
            fmt::format("--threads {}: the limits on memory and processes here leave room for {}; the "
                        "figures are the same",
                        wanted, limit.threads()));
    }
    return command.run(arguments);
}

int dispatch(const CLI::App& parent, const std::vector<Command>& commands, Arguments& arguments) {
    const CLI::App& app = *parent.get_subcommands().front();
    const Command& command = *std::ranges::find(commands, app.get_name(), &Command::name);
    if (!command.subcommands.empty()) return dispatch(app, command.subcommands, arguments);
    for (const Option& option : command.options) {
        const CLI::Option& parsed = *app.get_option(option.name);
        if (parsed.count() > 0 && (!option.is_flag() || is_switched_on(parsed, option.name)))
            arguments.given[option.name] = parsed.results();
    }
    return run_on_threads(command, arguments);
}

std::string version_text() {
    std::string targets;
    for (const std::string& target : kernel::available_targets()) targets += " " + target;
    return fmt::format("guardsim {}\nvector target: {} (this machine has{})", program_version(),
                       kernel::current_target(), targets);
}

int run_program(std::vector<std::string> words) {
    if (const char* target = std::getenv("GUARDSIM_TARGET"); target != nullptr && *target != '\0') {
        Arguments::blame("GUARDSIM_TARGET", target, [&] { kernel::use_target(target); });
    }
    const std::vector commands{run_command(),    example_command(), check_command(), show_command(),
                               trace_command(),  next_command(),    table_command(), fit_command(),
                               design_command(), report_command(),  merge_command(), submit_command()};
    CLI::App app("Simulates impact-test procedures, to tell how often they are wrong.", "guardsim");
    app.set_version_flag("--version", version_text);
    app.footer("Example:\n  guardsim example four-ways && guardsim run four-ways.toml -o four-ways.h5");
    add_commands(app, commands);

    Arguments arguments;
    arguments.command_line = words;
    words.erase(words.begin());
    if (words == std::vector<std::string>{"--manual-page"}) {  // for the build
        fmt::print("{}", manual_page(commands));
        return 0;
    }
    if (words.empty()) {
        fmt::print(stderr, "{}", app.help());
        return bad_input;
    }
    const auto command = std::ranges::find(commands, words[0], &Command::name);
    if (const auto dashes = std::ranges::find(words, "--");
        dashes != words.end() && command != commands.end() && command->passes_on) {
        arguments.passed_on.assign(dashes + 1, words.end());
        words.erase(dashes, words.end());
    }
    check_spelling(commands, words);
    try {
        app.parse(std::vector(words.rbegin(), words.rend()));
    } catch (const CLI::Success& done) {
        return app.exit(done);
    } catch (const CLI::ParseError& error) {
        throw InputError(fmt::format("{}; see guardsim {}--help", error.what(),
                                     command != commands.end() ? command->name + " " : ""));
    }
    return dispatch(app, commands, arguments);
}

}  // namespace
}  // namespace guardsim

int main(int argc, char** argv) {
    using namespace guardsim;
    std::signal(SIGXFSZ, SIG_IGN);  // a file-size limit is then a failed write, with a message
    try {
        take_over_from_launcher();
        const int status = run_program({argv, argv + argc});
        if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0)
            throw std::runtime_error(std::string("the output could not be written: ") + std::strerror(errno));
        return status;
    } catch (const InputError& error) {
        note(std::string("error: ") + error.what());
        return bad_input;
    } catch (const std::bad_alloc&) {
        std::fputs("error: out of memory\n", stderr);
    } catch (const std::exception& error) {
        note(std::string("error: ") + error.what());
    }
    return 1;
}
