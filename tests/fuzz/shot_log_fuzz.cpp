#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>

#include "scenarios/logs/shot_log_file.hpp"
#include "sim/input_error.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    // The length picks the options, so that any log serves as a seed unchanged.
    guardsim::LogOptions options;
    if (size % 3 == 1) options.mass = "0.1";
    if (size % 5 == 1) options.failure = size % 2 == 0 ? "0" : "hole,fail";
    if (size % 7 == 1) options.level = "1";
    if (size % 11 == 1) options.outcome = "2";
    if (size % 13 == 1) options.decimal = "comma";
    if (size % 17 == 1) options.unit = "kJ";
    if (size % 19 == 1) options.by = size % 2 == 0 ? "1" : "title";
    if (size % 23 == 1) options.where = {size % 2 == 0 ? "1!=2" : "2=4"};
    if (size % 29 == 1) options.rows = "3..9,12..";
    if (size % 31 == 1) options.fill = "down,zero";
    if (size % 37 == 1) options.orientation = "columns";
    if (size % 41 == 1) options.header = size % 2 == 0 ? "none" : "1..2";
    if (size % 43 == 1) options.to = size % 2 == 0 ? "J" : "ft/s";
    if (size % 47 == 1) options.outcome = "2..4";
    if (size % 53 == 1) options.cells = size % 2 == 0 ? "percents" : "n/k";
    try {
        const auto shots =
            guardsim::parse_shot_log({reinterpret_cast<const char*>(data), size}, "log", options);
        if (shots.groups.empty()) std::abort();
        for (const guardsim::ShotGroup& group : shots.groups) {
            if (!std::isfinite(group.level) || group.shots < 1 || group.failures < 0 || group.passes() < 0)
                std::abort();
        }
    } catch (const guardsim::InputError&) {
        return 0;
    }
    return 0;
}
