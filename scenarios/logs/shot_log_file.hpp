// Reads a laboratory's shot log, as text or as a workbook.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sim/shot_group.hpp"

namespace guardsim {

/// What the user says where the file leaves a doubt. Each is an option of `fit` with the same name.
struct LogOptions {
    std::optional<std::string> level;    // a column, by its header or its number from 1
    std::optional<std::string> outcome;  // the same
    std::optional<std::string> failure;  // the outcome value that means a failure
    std::optional<std::string> sheet;    // a worksheet, by its name or its number from 1
    std::optional<std::string> decimal;  // "point" or "comma"
    std::optional<std::string> unit;     // of the levels, where the file gives none
    std::optional<double> mass;          // kg

    /// What a message puts before an option's name: "--" for `fit`, "guard.log_" in a scenario.
    std::string option_prefix = "--";
};

struct LoggedShots {
    std::vector<ShotGroup> groups;  // one a distinct level, rising; never empty
    bool grouped = false;           // the file gave counts, not one shot a row
    bool in_joules = true;          // otherwise the levels stand as the file has them
    std::string unit;               // of `groups`: "J", the file's own unit, or empty if it names none

    std::vector<std::string> notes;     // sentences: the columns, units and polarity taken, the rows left out
    std::vector<std::string> warnings;  // sentences: what looks wrong, and the option that would change it
};

/// Throws an InputError with the file, the row, the cell and the option that settles it.
LoggedShots read_shot_log(const std::filesystem::path& path, const LogOptions& options);

/// The same for a file's bytes; `name` is for messages.
LoggedShots parse_shot_log(std::string_view bytes, std::string_view name, const LogOptions& options);

}  // namespace guardsim
