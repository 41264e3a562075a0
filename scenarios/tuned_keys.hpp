// The option --tune KEY=LOW..HIGH.
#pragma once

#include <string_view>

#include "planners/design/tuning.hpp"
#include "scenarios/document.hpp"

namespace guardsim {

/// A key without its table stands for "plans.*.KEY". Errors say what is wrong, not where.
TunedKey parse_tuned_key(std::string_view text);

/// Whether it is "plans.NAME.guess_error", and not a script's setting of that name.
bool is_guess_error(std::string_view key);

/// A value in that key's range, as a scenario holds it.
Node tuned_value(const TunedKey& key, double value);

}  // namespace guardsim
