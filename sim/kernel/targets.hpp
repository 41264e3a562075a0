// Which instruction set the kernel runs on. By default it is the best that the machine has.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace guardsim::kernel {

/// Highway's names, best first.
std::vector<std::string> available_targets();

/// Call it while no simulation runs. Throws an InputError if the machine lacks the target.
void use_target(std::string_view name);

std::string current_target();

/// "fused" or "unfused" multiply-add. Targets of the same kind give the same bits.
std::string current_arithmetic();

}  // namespace guardsim::kernel
