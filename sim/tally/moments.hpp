#pragma once

#include <span>

#include "sim/tally/exact_sum.hpp"
#include "sim/tally/figures.hpp"

namespace guardsim {

/// Sums of the first four powers. A batch is summed in floating point, in its fixed order, and batches are
/// added exactly; so the result does not depend on who simulated which batch.
class Moments {
public:
    void add_batch(std::span<const double> values);
    void merge(const Moments& other);
    void save(ByteWriter& writer) const;
    void load(ByteReader& reader);

    std::uint64_t count() const { return count_; }

    struct Summary {
        Figure mean, sd, root_mean_square;
        double largest = no_value;
        double largest_share = no_value;  // of the sum of squares, that one value makes up
    };
    Summary summarise() const;

private:
    std::uint64_t count_ = 0;
    std::array<ExactSum, 4> powers_;
    double lowest_ = infinity;
    double highest_ = -infinity;
};

/// A share and its binomial standard error; no value out of none.
Figure share_of(std::uint64_t count, std::uint64_t total);

}  // namespace guardsim
