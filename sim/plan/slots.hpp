// The places of a batch's replications.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <utility>

namespace guardsim {

/// Replications are simulated in batches of this many, which always start at a multiple of it.
constexpr std::size_t batch_size = 64;

template <class Value>
struct alignas(64) PerSlot : std::array<Value, batch_size> {};

/// A set of slots. A loop over it visits them in rising order.
class Slots {
public:
    Slots() = default;
    static Slots first(std::size_t count) { return Slots(count == batch_size ? ~0ULL : (1ULL << count) - 1); }
    static Slots only(std::size_t slot) { return Slots(1ULL << slot); }

    bool empty() const { return bits_ == 0; }
    bool has(std::size_t slot) const { return (bits_ & only(slot).bits_) != 0; }
    void add(std::size_t slot) { add(only(slot)); }
    void add(Slots others) { bits_ |= others.bits_; }
    void remove(std::size_t slot) { bits_ &= ~only(slot).bits_; }
    /// Leaves the set empty.
    Slots take() { return std::exchange(*this, {}); }

    // The set of slots that are still to come is its own iterator.
    Slots begin() const { return *this; }
    static Slots end() { return {}; }
    std::size_t operator*() const { return std::countr_zero(bits_); }
    void operator++() { bits_ &= bits_ - 1; }
    bool operator==(const Slots&) const = default;

private:
    explicit Slots(std::uint64_t bits) : bits_(bits) {}

    std::uint64_t bits_ = 0;
};

}  // namespace guardsim
