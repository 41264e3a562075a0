#include "planners/design/tuning.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "planners/search/digits.hpp"

namespace guardsim {
namespace {

/// At this share of the range, which is taken in ratios where it spans a factor of ten.
double value_at(const TunedKey& key, double share) {
    const bool in_ratios = key.low > 0 && key.high >= 10 * key.low;
    const double value =
        in_ratios ? key.low * std::pow(key.high / key.low, share) : std::lerp(key.low, key.high, share);
    if (key.is_whole) return std::round(value);
    if (share == 0 || share == 1 || key.low == key.high) return share == 1 ? key.high : key.low;
    const double grain =
        std::pow(10.0, std::floor(std::log10(in_ratios ? value / 10 : (key.high - key.low) / 32)));
    return std::clamp(with_digits(grain * std::round(value / grain), 12), key.low, key.high);
}

}  // namespace

std::vector<double> cheapest_values(std::span<const TunedKey> keys,
                                    const std::function<double(const std::vector<double>&)>& cost) {
    const auto values_at = [&](const std::vector<double>& shares) {
        std::vector<double> values(keys.size());
        std::ranges::transform(keys, shares, values.begin(), value_at);
        return values;
    };
    std::map<std::vector<double>, double> known;
    const auto cost_at = [&](const std::vector<double>& shares) {
        const auto [entry, is_new] = known.try_emplace(values_at(shares));
        if (is_new) entry->second = cost(entry->first);
        return entry->second;
    };
    std::vector<double> best(keys.size(), 0.5);
    const auto poll = [&](std::size_t key, double step, int steps, double centre) {
        std::vector<double> trial = best;
        trial[key] = std::clamp(centre + steps * step, 0.0, 1.0);
        const double least = cost_at(best);
        if (cost_at(trial) < least) best = trial;
    };
    // The first round tries each range to its ends. The finer ones are repeated while they help.
    for (std::size_t key = 0; key < keys.size(); ++key) {
        for (const int steps : {-1, 1, -2, 2}) poll(key, 0.25, steps, 0.5);
    }
    for (std::vector<double> before; before != best;) {
        before = best;
        for (const double step : {1 / 8.0, 1 / 16.0, 1 / 32.0}) {
            for (std::size_t key = 0; key < keys.size(); ++key) {
                const double centre = best[key];
                for (const int steps : {-1, 1}) poll(key, step, steps, centre);
            }
        }
    }
    return values_at(best);
}

}  // namespace guardsim
