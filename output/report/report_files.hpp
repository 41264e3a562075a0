#pragma once

#include <filesystem>
#include <optional>

#include "output/files/safe_file.hpp"
#include "output/report/page.hpp"

namespace guardsim::report {

struct Destination {
    std::filesystem::path page;
    std::filesystem::path input;                     // is never replaced
    Existing other_files = Existing::keep;           // an earlier report or figure is always replaced
    std::optional<std::filesystem::path> figures{};  // a folder, made if need be
};

/// Throws an InputError if the page could not be written there. Call it before the work.
void check_destination(const Destination& destination);

/// Every file is drawn and checked before the first is written.
void write_report(const Page& page, const Destination& destination);

}  // namespace guardsim::report
