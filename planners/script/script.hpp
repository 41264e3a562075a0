// A procedure that the user wrote in Lua. docs/scripts.md describes what it may do.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "sim/estimators/estimator.hpp"

namespace guardsim {

struct ScriptText {
    std::string name;  // for messages
    std::string code;
};

struct Script {
    ScriptText text;
    std::vector<std::pair<std::string, double>> settings;
    std::vector<std::string> records;
    int cap = 0;
    double requirement = no_value;
    const Estimator* default_estimator = nullptr;  // of `fit`
};

/// For one replication.
namespace script_limit {

constexpr std::int64_t instructions = 10'000'000;
constexpr std::int64_t instructions_a_request = 100;  // what one that fires nothing counts for
constexpr std::size_t bytes = 8'000'000;              // in all, whether or not they are still in use
/// A last resort, for the few instructions whose time grows with their data.
constexpr double seconds = 2;
constexpr int fits = 100;
constexpr int fits_a_shot = 10;
constexpr std::size_t printed_lines = 10'000;

}  // namespace script_limit

}  // namespace guardsim
