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

/// The program is looked for on PATH; nothing is returned if it is not there. It gets our environment,
/// but for the entries NAME=VALUE that start with one of `withheld`.
std::optional<ProcessResult> run_process(std::vector<std::string> arguments, std::string_view input = {},
                                         const std::vector<std::string_view>& withheld = {});

}  // namespace guardsim
