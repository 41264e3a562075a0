#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "sim/input_error.hpp"

namespace guardsim {

/// A fault in a rule that the user wrote. Each layer that it passes through adds what it knows of the place.
class RuleMistake : public InputError {
public:
    RuleMistake(const std::string& what, std::size_t its_slot) : InputError(what), slot(its_slot) {}

    std::size_t slot;
    std::optional<std::int64_t> replication;  // from 0
    std::size_t cell = 0;                     // of the study
};

}  // namespace guardsim
