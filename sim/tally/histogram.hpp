#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "sim/tally/bytes.hpp"
#include "sim/tally/figures.hpp"

namespace guardsim {

/// Quantiles from integer counts, which merge in any order. A bin is at most (|value| + scale)/512 wide, so a
/// quantile is good to 0.4% of its value or of the scale, whichever is more. Each bin also knows its lowest
/// and highest value, which makes the quantiles of a discrete distribution exact to seven digits.
class Histogram {
public:
    explicit Histogram(double scale) : scale_(scale) {}

    /// Any value but NaN.
    void add(double value);
    /// The scales must be the same.
    void merge(const Histogram& other);
    void save(ByteWriter& writer) const;
    void load(ByteReader& reader);

    /// The least value with at least this share at or below it. Its error is the root mean square distance
    /// from it to the quantile of a resample, which holds for a few distinct values as for many.
    Figure quantile(double probability) const;

private:
    struct Bin {
        std::uint64_t count = 0;
        std::uint16_t nearest = UINT16_MAX;  // to zero, in 65,536ths of the bin
        std::uint16_t farthest = 0;

        void merge(const Bin& other);
    };
    static constexpr std::size_t page_size = 64;
    struct Page {
        std::uint64_t count = 0;
        std::vector<Bin> bins;  // empty until one is used
    };

    void add_to(std::size_t side, std::size_t index, const Bin& bin);
    template <class Visit>
    void for_each_bin(Visit visit) const;
    /// Ranks count from 1 at the lowest value.
    double at_rank(std::uint64_t rank) const;

    double scale_;
    std::array<std::vector<Page>, 2> sides_;  // values from zero up, and values below zero
    std::array<std::uint64_t, 2> counts_{};
};

}  // namespace guardsim
