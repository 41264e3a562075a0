// The options that say how a shot log is laid out.
#pragma once

#include "cli/command.hpp"
#include "scenarios/logs/shot_log_file.hpp"

namespace guardsim {

/// Without those that a scenario settles, if the command has one.
void add_log_options(Command& command, bool has_scenario);

LogOptions read_log_options(const Arguments& arguments);

}  // namespace guardsim
