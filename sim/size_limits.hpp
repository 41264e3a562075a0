// The largest inputs that are accepted. docs/limits.md lists them for users.
#pragma once

#include <cstddef>
#include <cstdint>

namespace guardsim::size_limit {

constexpr std::size_t scenario_bytes = 1'000'000;
constexpr std::size_t script_bytes = 100'000;
constexpr int shots = 10'000;
constexpr std::int64_t table_shots = 1'000'000'000;  // of `table shots`, and the panels of a lot
constexpr std::size_t sweep_points = 100'000;
constexpr std::size_t sweep_axes = 16;
constexpr std::size_t plans = 200;
constexpr int part_depth = 8;
constexpr std::int64_t replications = 1'000'000'000'000;
constexpr std::int64_t shards = 100'000;
constexpr std::size_t log_rows = 1'000'000;
constexpr std::size_t log_bytes = 200'000'000;  // a text log, or a workbook once unpacked

}  // namespace guardsim::size_limit
