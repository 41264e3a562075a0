// What a column's header says about it.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "scenarios/quantity.hpp"

namespace guardsim::logs {

enum class Role {
    unknown,
    energy,
    speed,
    other_level,  // a stress, a drop height
    mass,
    shots,
    failed,   // 1 or yes is a failure
    passed,   // 1 or yes is a pass
    outcome,  // the header does not say which
    label,    // a shot's number, a date
    aside,    // a figure that is never the level: a residual speed, a failure rate
};

struct Heading {
    std::string text;
    std::string below;  // its cell in the units row
    std::string unit;   // as written; empty if there is none
    Role role = Role::unknown;
    bool plural = false;  // "failures" are counted, where "failed" may be a yes or a no
    bool no_may_be_number = false;

    bool names_level() const {
        return role == Role::energy || role == Role::speed || role == Role::other_level;
    }
    bool names_outcome() const {
        return role == Role::failed || role == Role::passed || role == Role::outcome;
    }
};

Heading read_heading(std::string_view text, std::string_view below = {});

/// A unit of energy, speed or mass, in any of the spellings that headers have: "m/s", "m_s", "mps".
std::optional<Unit> find_log_unit(std::string_view symbol);

}  // namespace guardsim::logs
