#include <cstddef>
#include <cstdint>
#include <string>

#include "scenarios/logs/shot_log_file.hpp"
#include "sim/input_error.hpp"
#include "tests/support/workbook_bytes.hpp"

/// An input that is no zip archive becomes a workbook's sheet, shared strings and styles at once:
/// checksums would otherwise keep every mutation from the XML.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace guardsim::testing;
    std::string bytes(reinterpret_cast<const char*>(data), size);
    if (!bytes.starts_with("PK"))
        bytes = zipped(workbook_parts({{"Shots", bytes}}, bytes, bytes), ZIP_CM_STORE);
    try {
        guardsim::parse_shot_log(bytes, "workbook", {});
    } catch (const guardsim::InputError&) {
        return 0;
    }
    return 0;
}
