// What the tests of shot logs share.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "scenarios/logs/shot_log_file.hpp"
#include "sim/input_error.hpp"
#include "tests/support/catch.hpp"

namespace guardsim::testing {

using Groups = std::vector<ShotGroup>;

/// A pass at 950.5 J, a pass and a failure at 1250 J, and a failure at 2650 J.
inline const Groups four_shots{{950.5, 1, 0}, {1250, 2, 1}, {2650, 1, 1}};

/// The options with one of them set.
template <typename Member, typename Value>
LogOptions with(Member LogOptions::*option, Value value, LogOptions options = {}) {
    options.*option = value;
    return options;
}

inline LoggedShots read(std::string_view bytes, const LogOptions& options = {}) {
    return parse_shot_log(bytes, "log", options);
}

inline std::string refusal(std::string_view bytes, const LogOptions& options = {}) {
    try {
        read(bytes, options);
    } catch (const InputError& error) {
        return error.what();
    }
    return "(accepted)";
}

inline std::string joined(const std::vector<std::string>& sentences) {
    std::string text;
    for (const std::string& sentence : sentences) text += sentence + "\n";
    return text;
}

}  // namespace guardsim::testing
