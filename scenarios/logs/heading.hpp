// What a column's header says about it, and the units that it may name.
#pragma once

#include "scenarios/logs/vocabulary.hpp"

namespace guardsim::logs {

enum class Kind { none, energy, speed, mass, length, force, pressure };

struct LogUnit {
    Kind kind = Kind::none;
    double factor = 1;  // to the SI unit
    bool rare = false;  // an energy that becomes joules only on request

    bool known() const { return kind != Kind::none; }
    bool of_impact() const {
        return !rare && (kind == Kind::energy || kind == Kind::speed || kind == Kind::mass);
    }
};

/// In any of the spellings that headers have: "m/s", "m s-1", "mps".
LogUnit unit_of(std::string_view symbol);
bool same_unit(std::string_view a, std::string_view b);

/// The unit in a cell of a units row: "kJ", "[kN/m]", "in ft/s". Empty if it holds something else.
std::string unit_in_cell(std::string_view text);

enum class Role {
    unknown,
    energy,
    speed,
    height,
    other_level,  // a stress, a load
    mass,         // the projectile's
    other_mass,
    shots,
    failed,   // 1 or yes is a failure
    passed,   // 1 or yes is a pass
    outcome,  // the header does not say which
    valid,    // no marks a void shot
    invalid,
    units,  // of the numbers to its left
    label,  // a shot's number, a date, whether the trigger failed
    aside,  // a figure that is never the level: a residual speed, a crack's length
};

struct Heading {
    std::vector<std::string> parts;  // its cells in the header's rows, from the top
    std::string text;                // those that are not a unit, joined
    std::string unit;                // as written; empty if there is none
    Role role = Role::unknown;
    bool plural = false;  // "failures" are counted, where "failed" may be a yes or a no
    bool no_may_be_number = false;
    bool share = false;    // "failed (%)", "failure rate"
    bool nominal = false;  // what was aimed at or left the gun, not what struck
    bool factor = false;   // a property of the panel or the threat, such as makes a series

    bool is(auto... roles) const { return ((role == roles) || ...); }
    bool names_validity() const { return is(Role::valid, Role::invalid); }
    bool names_level() const { return role >= Role::energy && role <= Role::other_level; }
    bool names_outcome() const { return role >= Role::failed && role <= Role::outcome; }
    std::string_view lowest() const { return parts.empty() ? std::string_view() : parts.back(); }
    /// Whether a tick or a count under it is of failures or of passes, if it says.
    Meaning side() const;
    bool has_side() const { return is_verdict(side()); }
};

Heading read_heading(std::vector<std::string> parts);
inline Heading read_heading(std::string_view text) { return read_heading(std::vector{std::string(text)}); }

}  // namespace guardsim::logs
