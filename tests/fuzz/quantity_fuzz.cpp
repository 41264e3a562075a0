#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "scenarios/quantity.hpp"
#include "sim/input_error.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    try {
        if (!std::isfinite(guardsim::parse_quantity({reinterpret_cast<const char*>(data), size}).value))
            std::abort();
    } catch (const guardsim::InputError&) {
        return 0;
    }
    return 0;
}
