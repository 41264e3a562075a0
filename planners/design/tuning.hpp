// The values of some keys, each within its range, that cost least.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

namespace guardsim {

struct TunedKey {
    std::string key;
    double low = 0;
    double high = 0;
    bool is_whole = false;
    std::string unit{};  // as it was typed after the numbers
};

/// A compass search (Kolda, Lewis and Torczon 2003) from the middle of the ranges, one key at a time, in
/// steps from a half down to a thirty-second of each range. It asks for each cost once, and only at round
/// values.
std::vector<double> cheapest_values(std::span<const TunedKey> keys,
                                    const std::function<double(const std::vector<double>&)>& cost);

}  // namespace guardsim
