// What the commands that follow a plan's own steps have in common.
#pragma once

#include "cli/command.hpp"
#include "sim/plan/rule_mistake.hpp"

namespace guardsim {

Option guess_option();

/// The value of --guess, on the study's scale.
std::optional<double> read_guess(const Arguments& arguments, const Experiment& experiment);

/// The mistake of a simulated test, with its replication and the command that repeats it.
InputError with_trace_command(const RuleMistake& mistake, const std::string& file, const std::string& plan,
                              std::optional<std::uint64_t> seed, const std::vector<std::string>& settings);
/// The same for one cell of the scenario that the command was given.
InputError with_trace_command(const RuleMistake& mistake, const Arguments& arguments,
                              const Scenario& scenario);

}  // namespace guardsim
