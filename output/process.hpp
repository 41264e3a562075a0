// Runs another program, with no shell in between.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace guardsim {

struct ProcessResult {
    bool succeeded = false;
    std::string output;
    std::string errors;
};

/// The program is looked for on PATH; nothing is returned if it is not there.
std::optional<ProcessResult> run_process(std::vector<std::string> arguments, std::string_view input = {});

}  // namespace guardsim
