#include "cli/launcher.hpp"

#include <iconv.h>

#include <cstdint>
#include <cstdlib>
#include <optional>
#include <string>

namespace guardsim {
namespace {

std::optional<std::string> variable(const char* name) {
    const char* const value = std::getenv(name);
    return value != nullptr ? std::optional<std::string>(value) : std::nullopt;
}

void set_variable(const char* name, const std::optional<std::string>& value) {
    if (value) {
        setenv(name, value->c_str(), 1);
    } else {
        unsetenv(name);
    }
}

/// Remembered from the first call.
const std::optional<std::string>& launcher() {
    static const std::optional<std::string> path = variable("GUARDSIM_LAUNCHER");
    return path;
}

}  // namespace

void take_over_from_launcher() {
    if (!launcher()) return;
    set_variable("GUARDSIM_LAUNCHER", std::nullopt);

    // The launcher hid these from the bundled loader.
    for (const char* const name : {"LD_PRELOAD", "LD_AUDIT"}) {
        const std::string hidden = std::string("GUARDSIM_") + name;
        set_variable(name, variable(hidden.c_str()));
        set_variable(hidden.c_str(), std::nullopt);
    }

    // The C library reads GCONV_PATH once, when the first converter is opened. If it stayed set, gnuplot
    // would load modules made for another C library.
    const std::optional<std::string> users_path = variable("GCONV_PATH");
    set_variable("GCONV_PATH", (own_path().parent_path().parent_path() / "lib/gconv").string());
    if (iconv_t first = iconv_open("UTF-8", "UTF-8"); reinterpret_cast<std::intptr_t>(first) != -1)
        iconv_close(first);
    set_variable("GCONV_PATH", users_path);
}

std::filesystem::path own_path() {
    return launcher() ? std::filesystem::path(*launcher()) : std::filesystem::read_symlink("/proc/self/exe");
}

}  // namespace guardsim
