// One test, for people and for programs.
#pragma once

#include "output/table.hpp"
#include "sim/engine/trace.hpp"

namespace guardsim {

/// shot, level, failed; and then panel and reading, for a plan that has use for them.
Table shot_table(const Trace& trace, const Experiment& experiment);

/// The estimates, the records and the verdict of a test that came to its end.
std::vector<std::string> conclusions(const Trace& trace, const Experiment& experiment);

/// action, level. Its notes give the next shot in words, or the conclusions.
Table next_table(const Trace& trace, const Experiment& experiment);

/// Where recorded levels lie farther from their aims than the rig explains, and where `logged` shots are more
/// than the plan fired.
std::vector<std::string> departures(const Trace& trace, const Experiment& experiment, std::size_t logged);

}  // namespace guardsim
