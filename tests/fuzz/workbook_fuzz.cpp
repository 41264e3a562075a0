#include <cstddef>
#include <cstdint>
#include <string>

#include "scenarios/logs/shot_log_file.hpp"
#include "sim/input_error.hpp"
#include "tests/support/workbook_bytes.hpp"

/// libgsf loses an entry of a damaged directory. The name is LeakSanitizer's.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" const char* __lsan_default_suppressions() { return "leak:libglib-2.0"; }

/// An input that is neither a zip archive nor an .xls file becomes a workbook's sheet, shared strings and
/// styles at once: checksums would otherwise keep every mutation from the XML.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace guardsim::testing;
    std::string bytes(reinterpret_cast<const char*>(data), size);
    if (!bytes.starts_with("PK") && !bytes.starts_with("\xD0\xCF"))
        bytes = zipped(workbook_parts({{"Shots", bytes}}, bytes, bytes), ZIP_CM_STORE);
    try {
        guardsim::parse_shot_log(bytes, "workbook", {});
    } catch (const guardsim::InputError&) {
        return 0;
    }
    return 0;
}
