// The vector kernel. Each lane is a calculation of its own and no sum crosses lanes, so the bits do not
// depend on the vector width or on what the other lanes hold.
#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "sim/curve.hpp"

namespace guardsim::kernel {

constexpr std::size_t lane_count = 8;

constexpr std::size_t blocks_for(std::size_t lanes) { return (lanes + lane_count - 1) / lane_count; }

struct alignas(64) Lanes : std::array<double, lane_count> {};

/// One entry from each of eight shot logs.
struct ShotRow {
    Lanes level{};
    Lanes weight{};  // +n for n failures, −n for n passes
};

/// Eight fits of η = intercept + slope·(level − origin). Set `wanted`, `rows` and a start.
struct FitBlock {
    const ShotRow* shots = nullptr;
    Lanes wanted{};  // above 0 to fit this lane; left so where the fit did not converge
    Lanes rows{};
    Lanes origin{};
    Lanes intercept{};
    Lanes slope{};

    // The likelihood's second and third derivatives over the first `rows_summed` rows, kept from the last
    // fit so that the next one can take its first step from the new rows alone. Zero for a new log.
    Lanes rows_summed{};
    std::array<Lanes, 7> sums{};
};

/// Maximum likelihood, for logs whose maximum is known to exist. A lane stops after a step shorter than
/// `last_step` (in units of η), which leaves an error of the order of its cube.
void fit(Link link, std::span<FitBlock> blocks, double last_step);
/// The same with a cheaper probit, in which each shot's score is off by up to 2e-7. A long log with one new
/// row may also stop after its first step, with an error of up to 1e-4.
void fit_probit_roughly(std::span<FitBlock> blocks, double last_step);

/// Eight probit curves and their logs.
struct AimBlock {
    const ShotRow* shots = nullptr;
    Lanes rows{};  // 0 where nothing is wanted
    Lanes mean{};
    Lanes sd{};
    Lanes level{};   // the result
    Lanes centre{};  // working space
    Lanes spread{};
    Lanes open{};
};

/// The level at which one more shot adds most to the determinant of the information (Neyer 1994).
void aim_d_optimal(std::span<AimBlock> blocks);

/// The distinct levels of eight logs of single shots, rising.
struct LevelBlock {
    static constexpr std::size_t most_levels = 12;  // a log with more seldom repeats them

    const ShotRow* shots = nullptr;
    Lanes rows{};
    Lanes found{};  // above most_levels where there are too many, and the next three are of no use
    std::array<Lanes, most_levels> levels, counts, failures;

    // Of the levels of the passes, and then of the failures.
    std::array<Lanes, 2> sums, lowest, highest;
};

void count_by_level(LevelBlock& block);

/// Replaces each level by the curve's failure probability there. They must fill whole blocks of lanes.
void to_failure_probabilities(const Curve& curve, std::span<double> levels);

}  // namespace guardsim::kernel
