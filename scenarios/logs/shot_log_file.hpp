// Reads a laboratory's shot log, as text or as a workbook. docs/shot-logs.md describes it.
#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "sim/shot_group.hpp"

namespace guardsim {

/// What the user says of the layout, as typed. `log_options` explains each.
struct LogOptions {
    using Text = std::optional<std::string>;
    Text sheet, orientation, header, rows, fill, level, unit, decimal, mass, mass_unit;
    Text outcome, cells, shots, rest, failure, pass, no_test, by, to;
    std::vector<std::string> where;

    std::optional<double> rig_mass;  // kg; used where a mass is needed, and neither log nor options give one
    std::string key_prefix;          // "guard.log_" in a scenario; empty for `fit`
    bool presumes_to = false;        // bare levels are in `to` even if that is an energy
};

struct LogOption {
    std::string_view name;  // without its "--" or "log_"
    LogOptions::Text LogOptions::*member;
    std::string_view value;
    std::string_view help;
    bool in_scenarios = true;
};
/// All but `where`, which may be repeated.
std::span<const LogOption> log_options();

struct LoggedSeries {
    std::string name;
    std::vector<ShotGroup> groups;
};

struct LoggedShots {
    std::vector<ShotGroup> groups;     // one a distinct level, rising; never empty
    std::vector<ShotGroup> in_order;   // as the log has them
    std::vector<LoggedSeries> series;  // with `by`: the same shots, in the log's order of the series
    bool grouped = false;              // the file gave counts, not single shots
    std::string unit;                  // of the levels; empty if the file names none

    std::string repeat;  // the options that give the same reading with no guess, as they are typed
    std::vector<std::string> notes;     // sentences: what was taken as what, and what was left out
    std::vector<std::string> warnings;  // sentences: what looks wrong, and the option that would change it
};

/// Throws an InputError with the file, the row, the cell and the option that settles it.
LoggedShots read_shot_log(const std::filesystem::path& path, const LogOptions& options);

/// The same for a file's bytes; `name` is for messages.
LoggedShots parse_shot_log(std::string_view bytes, std::string_view name, const LogOptions& options);

}  // namespace guardsim
