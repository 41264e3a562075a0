#pragma once

#include <array>
#include <cstdint>

#include "sim/tally/bytes.hpp"

namespace guardsim {

/// A sum of doubles with no rounding, so the order of adding and merging cannot change it. It is a
/// fixed-point number that spans the whole range of doubles: estimates have heavy tails.
class ExactSum {
public:
    /// Up to 2^30 values between merges.
    void add(double value);
    void merge(const ExactSum& other);
    /// Infinite if anything added was not finite.
    long double value() const;

    void save(ByteWriter& writer) const;
    void load(ByteReader& reader);

private:
    /// Brings each digit into [−2^31, 2^31), which makes the digits of a given sum unique.
    void carry();

    std::array<std::int64_t, 68> digits_{};  // digit i counts 2^(32i − 1075)
    bool overflowed_ = false;
};

}  // namespace guardsim
