// Random numbers, one stream a lane. Every span holds a whole number of blocks of lanes.
#pragma once

#include <cstdint>

#include "sim/kernel/kernel.hpp"

namespace guardsim::kernel {

/// The generators of `Stream`, taken apart.
struct StreamLanes {
    std::span<std::uint64_t> states;
    std::span<const std::uint64_t> increments;
};

/// The next draw in (0, 1) of each stream. Only those with a shot move on.
void draw_uniforms(StreamLanes streams, std::span<const int> shots, std::span<double> uniforms);

/// One draw for each shot, which fails if the draw is no more than its probability.
void count_failures(StreamLanes streams, std::span<const int> shots, std::span<const double> probabilities,
                    std::span<int> failures);

/// Replaces each probability by its standard normal quantile. No tail is taken as less than 2^−53.
void to_normal_quantiles(std::span<double> values);

}  // namespace guardsim::kernel
