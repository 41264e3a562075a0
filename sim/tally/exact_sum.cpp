#include "sim/tally/exact_sum.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace guardsim {

void ExactSum::add(double value) {
    if (!std::isfinite(value)) {
        overflowed_ = true;
        return;
    }
    const auto bits = std::bit_cast<std::uint64_t>(value);
    const std::uint64_t biased = (bits >> 52) & 0x7FF;
    const std::uint64_t mantissa = (bits & ((1ULL << 52) - 1)) | (biased > 0 ? 1ULL << 52 : 0);
    const std::uint64_t exponent = std::max<std::uint64_t>(biased, 1);
    const std::int64_t sign = value < 0 ? -1 : 1;
    const std::uint64_t upper = mantissa >> (32 - exponent % 32);
    std::int64_t* const digit = &digits_[exponent / 32];
    digit[0] += sign * static_cast<std::int64_t>((mantissa << (exponent % 32)) & 0xFFFFFFFF);
    digit[1] += sign * static_cast<std::int64_t>(upper & 0xFFFFFFFF);
    digit[2] += sign * static_cast<std::int64_t>(upper >> 32);
}

void ExactSum::carry() {
    for (std::size_t i = 0; i + 1 < digits_.size(); ++i) {
        const std::int64_t excess = (digits_[i] + (1LL << 31)) >> 32;
        digits_[i] -= excess * (1LL << 32);
        digits_[i + 1] += excess;
    }
}

void ExactSum::merge(const ExactSum& other) {
    for (std::size_t i = 0; i < digits_.size(); ++i) digits_[i] += other.digits_[i];
    overflowed_ |= other.overflowed_;
    carry();
}

long double ExactSum::value() const {
    if (overflowed_) return std::numeric_limits<long double>::infinity();
    ExactSum sum = *this;
    sum.carry();
    long double total = 0;
    for (std::size_t i = 0; i < digits_.size(); ++i) {
        if (sum.digits_[i] != 0)
            total += std::ldexp(static_cast<long double>(sum.digits_[i]), 32 * static_cast<int>(i) - 1075);
    }
    return total;
}

void ExactSum::save(ByteWriter& writer) const {
    ExactSum sum = *this;
    sum.carry();
    writer.count(overflowed_ ? 1 : 0);
    writer.count(digits_.size() - std::ranges::count(sum.digits_, 0));
    for (std::size_t i = 0; i < digits_.size(); ++i) {
        if (sum.digits_[i] == 0) continue;
        writer.count(i);
        writer.integer(sum.digits_[i]);
    }
}

void ExactSum::load(ByteReader& reader) {
    digits_.fill(0);
    overflowed_ = reader.count(1) == 1;
    for (std::uint64_t left = reader.count(digits_.size()); left > 0; --left) {
        const std::uint64_t index = reader.count(digits_.size() - 1);
        digits_[index] = reader.integer();
    }
}

}  // namespace guardsim
