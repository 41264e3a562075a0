#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "cli/command.hpp"
#include "cli/following.hpp"
#include "cli/log_options.hpp"
#include "output/trace_tables.hpp"
#include "scenarios/text_file.hpp"
#include "scenarios/words.hpp"
#include "sim/size_limits.hpp"

namespace guardsim {
namespace {

/// A form on which nothing has been entered yet: at most one line, and no word in it starts with a digit.
bool is_blank_form(std::string_view bytes, const std::string& name) {
    constexpr std::size_t longest = 1000;
    if (bytes.size() > longest) return false;
    const std::string text = " " + std::string(trimmed(decode_text(bytes, name)));
    const auto starts_number = [](unsigned char before, unsigned char c) {
        return std::isalnum(before) == 0 && std::isdigit(c) != 0;
    };
    return text.find_first_of("\r\n") == std::string::npos &&
           std::ranges::adjacent_find(text, starts_number) == text.end();
}

LoggedShots read_in_unit(std::string_view bytes, const std::string& name, LogOptions options,
                         const Rig& rig) {
    options.to = rig.unit.symbol;
    options.presumes_to = true;  // if that is wrong, the levels show as departures from the aims
    if (!std::isnan(rig.mass)) options.rig_mass = rig.mass;
    return parse_shot_log(bytes, name, options);
}

GivenShots read_shots(const Arguments& arguments, const Rig& rig) {
    GivenShots given;
    if (!arguments.has("--log")) return given;
    const std::string& name = arguments.text("--log");
    const std::string bytes = read_bytes(name, size_limit::log_bytes, "a shot log");
    if (is_blank_form(bytes, name)) {
        note(name + ": No line has a level in it, so no shot has been fired yet.");
        return given;
    }
    const LoggedShots shots = read_in_unit(bytes, name, read_log_options(arguments), rig);
    for (const std::string& sentence : shots.notes) note(fmt::format("{}: {}", name, sentence));
    for (const std::string& sentence : shots.warnings) warn(fmt::format("{}: {}", name, sentence));
    if (std::ranges::any_of(shots.in_order,
                            [](const ShotGroup& row) { return row.failures > 0 && row.passes() > 0; }))
        warn(name +
             ": counts do not say in which order the shots came; the failures of each row are taken to be "
             "its last");
    for (const ShotGroup& row : shots.in_order) {
        if (static_cast<double>(given.failed.size()) + row.shots > size_limit::log_rows)
            throw InputError(
                fmt::format("{}: has more than the limit of {} shots", name, size_limit::log_rows));
        for (int shot = 0; shot < row.shots; ++shot) {
            given.failed.push_back(shot >= row.passes());
            given.levels.push_back(row.level);
        }
    }
    return given;
}

int next_shot(const Arguments& arguments) {
    const Format format = arguments.format();
    const Scenario scenario = arguments.scenario();
    const Experiment experiment = scenario.experiment(0, scenario.plan_index(arguments.text("--plan")));
    for (const Axis& axis : scenario.axes()) {
        if (!axis.key.starts_with("guard"))
            warn(fmt::format("{} is swept, and its first value, {}, is taken; --set gives another", axis.key,
                             axis.text(0)));
    }
    GivenShots given = read_shots(arguments, experiment.rig);
    given.guess = read_guess(arguments, experiment);
    const Trace trace = trace_given(experiment, given);
    if (given.guess && !trace.wants_guess)
        warn("--guess changes nothing, since no guess_error has come into play");
    if (!given.guess && trace.wants_guess)
        note("The plan's levels are as written; --guess moves them onto your guess of the median.");
    print_table(next_table(trace, experiment), format);
    std::ranges::for_each(departures(trace, experiment, given.failed.size()), warn);
    return 0;
}

}  // namespace

Command next_command() {
    Command command{
        "next",
        "In a live test, give the next shot or the verdict from the log so far",
        "guardsim next four-ways.toml --plan neyer --log shots.csv",
        {options::scenario(),
         {"--plan", "NAME", "The plan to follow", Option::Use::required},
         {"--log", "LOG", "The shots so far, if any, in order, with the levels that were achieved"},
         guess_option(),
         options::set(),
         options::format()},
        next_shot};
    add_log_options(command, true);
    return command;
}

}  // namespace guardsim
