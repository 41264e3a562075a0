// The inner loops of the posterior. Each lane is one node of a grid, or one candidate level.
#pragma once

#include <span>

#include "sim/kernel/kernel.hpp"

namespace guardsim::kernel {

struct SignedShots {
    double level;
    double weight;  // +n for n failures, −n for n passes
};

/// Curves of one scale, whose locations are `first`, `first` + `step` and so on.
struct CurveRow {
    Link link;
    double scale;
    double first;
    double step;
};

/// Adds the shots' log likelihood under each curve. It stays finite however unlikely they are.
void add_log_likelihoods(const CurveRow& curves, std::span<const SignedShots> shots, std::span<Lanes> sums);

/// exp(log − top), and at most 1.
void exponentiate(std::span<const Lanes> logs, double top, std::span<Lanes> values);

struct WeightedProbit {
    double mean;
    double precision;  // 1/sd
    double weight;
    double other_weight;
};

/// Both weighted sums of the curves' failure probabilities, at eight levels.
struct MixtureBlock {
    Lanes level{};  // the input
    Lanes sum, other_sum;
};

void mix_probits(std::span<const WeightedProbit> curves, std::span<MixtureBlock> blocks);

}  // namespace guardsim::kernel
