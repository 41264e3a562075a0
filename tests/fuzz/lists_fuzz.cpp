#include <cstdint>

#include "scenarios/lists.hpp"
#include "sim/input_error.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace guardsim;
    const std::string_view text(reinterpret_cast<const char*>(data), size);
    for (int parser = 0; parser < 3; ++parser) {
        try {
            if (parser == 0) parse_plan_list(text);
            if (parser == 1) parse_counts(text, 0);
            if (parser == 2) parse_probabilities(text);
        } catch (const InputError&) {
            continue;
        }
    }
    return 0;
}
