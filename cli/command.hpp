// A command as data. main.cpp hands these to CLI11, so that its heavy header is compiled once.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "output/files/safe_file.hpp"
#include "output/table.hpp"
#include "scenarios/quantity.hpp"
#include "scenarios/scenario.hpp"

namespace guardsim {

struct Option {
    enum class Use { optional, required, repeated, one_or_more };

    std::string name;   // "--seed", or "SCENARIO" for a positional one
    std::string value;  // what the help calls its value; empty for a flag or a positional one
    std::string help;
    Use use = Use::optional;
    std::string short_name{};

    bool is_positional() const { return !name.starts_with('-'); }
    bool is_flag() const { return value.empty() && !is_positional(); }
};

/// What the user gave. The getters throw an InputError that names the option and the value.
class Arguments {
public:
    std::map<std::string, std::vector<std::string>> given;
    std::vector<std::string> passed_on;     // what follows "--"
    std::vector<std::string> command_line;  // as typed
    int threads = 1;  // those of --threads or of the machine, as far as its limits allow

    bool has(const std::string& name) const { return given.contains(name); }
    std::vector<std::string> all(const std::string& name) const {
        return has(name) ? given.at(name) : std::vector<std::string>();
    }
    const std::string& text(const std::string& name) const { return given.at(name).back(); }
    std::optional<std::string> maybe(const std::string& name) const {
        return has(name) ? std::optional(text(name)) : std::nullopt;
    }
    /// The items of all its values, which commas separate.
    std::vector<std::string> items(const std::string& name) const;

    /// `parse` applied to the value, with the option's name put before its errors.
    template <class Parse>
    auto parsed(const std::string& name, Parse parse) const {
        std::optional<decltype(parse(text(name)))> result;
        blame(name, text(name), [&] { result = parse(text(name)); });
        return std::move(*result);
    }
    static void blame(const std::string& name, const std::string& value, const std::function<void()>& action);

    std::int64_t integer(const std::string& name, std::int64_t least, std::int64_t most) const;
    /// Above zero.
    double measure(const std::string& name, Dimension dimension) const;
    /// Strictly between 0 and 1.
    double probability(const std::string& name) const;
    std::size_t choice(const std::string& name, std::span<const std::string_view> words) const;

    // The options that several commands share.
    Format format() const;
    Existing existing() const { return has("--force") ? Existing::replace : Existing::keep; }
    double confidence() const;
    /// Reads the file that this option names with --set, --seed and --replications, and prints its warnings.
    Scenario scenario(const std::string& name = "SCENARIO",
                      Scenario::Plans plans = Scenario::Plans::needed) const;
    /// The value of --output, checked to be writable and to be none of the inputs.
    std::filesystem::path output(Existing existing, const std::vector<std::string>& inputs) const;
};

struct Command {
    std::string name;
    std::string summary;
    std::string example;
    std::vector<Option> options;
    std::function<int(const Arguments&)> run;  // gives the exit status
    std::vector<Command> subcommands{};
    bool passes_on = false;  // takes arguments after "--"
};

namespace options {

Option scenario();
Option output(std::string help, Option::Use use = Option::Use::required);
Option format();
Option force();
Option set();
Option seed();
Option replications();
Option confidence();

}  // namespace options

/// To standard error.
void note(const std::string& text);
void warn(const std::string& text);

Command run_command();
Command example_command();
Command check_command();
Command show_command();
Command trace_command();
Command next_command();
Command table_command();
Command fit_command();
Command design_command();
Command report_command();
Command merge_command();
Command submit_command();

/// The manual page, in roff.
std::string manual_page(const std::vector<Command>& commands);

}  // namespace guardsim
