// The manual page is made from the commands' own help, so the two cannot drift apart.
#include <fmt/format.h>

#include "cli/command.hpp"
#include "output/results.hpp"

namespace guardsim {
namespace {

std::string roff(std::string_view text) {
    std::string safe = "\\&";
    for (const char c : text)
        safe += c == '-' ? "\\-" : c == '\\' ? "\\e" : c == '\'' ? "\\(aq" : std::string(1, c);
    return safe;
}

std::string section(const Command& command, const std::string& parent) {
    const std::string name = parent + " " + command.name;
    std::string text;
    for (const Command& subcommand : command.subcommands) text += section(subcommand, name);
    if (!text.empty()) return text;
    text = fmt::format(".SS {}\n{}.\n", roff(name), roff(command.summary));
    for (const Option& option : command.options) {
        text += fmt::format(
            ".TP\n\\fB{}\\fR \\fI{}\\fR\n{}.\n",
            roff(option.short_name.empty() ? option.name : option.short_name + ", " + option.name),
            roff(option.value), roff(option.help));
    }
    return text + fmt::format(".PP\nExample:\n.EX\n{}\n.EE\n", roff(command.example));
}

}  // namespace

std::string manual_page(const std::vector<Command>& commands) {
    std::string text = fmt::format(R"(.TH GUARDSIM 1 "" "guardsim {}"
.SH NAME
guardsim \- simulate impact-test procedures for machine guards and body armour
.SH SYNOPSIS
.B guardsim
.I COMMAND
.RI [ ARGUMENTS ]
.SH DESCRIPTION
Draws virtual guards from an assumed distribution of impact resistance, replays test plans on them many
times, and reports how often each plan accepts, how many specimens it uses and how wrong its estimates are.
.SH COMMANDS
)",
                                   program_version());
    for (const Command& command : commands) text += section(command, "guardsim");
    return text + R"(.SH EXIT STATUS
0 on success, 2 for bad input, 1 for any other failure, and 128 plus the signal's number after an interrupted run.
.SH ENVIRONMENT
.TP
.B GUARDSIM_TARGET
Forces one of the vector targets that \fB\-\-version\fR lists.
.SH SEE ALSO
The manual, in \fIshare/doc/guardsim\fR under the installation prefix.
)";
}

}  // namespace guardsim
