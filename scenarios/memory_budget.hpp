#pragma once

#include <string>

#include "sim/study/study.hpp"

namespace guardsim {

/// The lesser of `ulimit -v` and `ulimit -d`, in bytes; infinite if neither is set.
double address_space_limit();

/// Refuses a study whose results would not fit in the memory that this process may use. A shard, and a
/// merge of shards, also holds the tallies behind the figures. The message starts with `file`.
void check_memory(const Study& study, bool keeps_tallies, const std::string& file);

}  // namespace guardsim
