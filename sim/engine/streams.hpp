// The random numbers of a batch, for one purpose.
#pragma once

#include <cstdint>

#include "sim/plan/slots.hpp"

namespace guardsim {

/// One `Stream` a slot, seeded when a batch first needs them, so that an unused purpose costs nothing.
class Streams {
public:
    /// `first_replication` is that of slot 0, in whichever batch is running.
    Streams(std::uint64_t key, const std::int64_t& first_replication)
        : key_(key), first_(first_replication) {}

    /// A draw for each slot that has a shot. The others get some value of the same kind.
    PerSlot<double> uniforms(const PerSlot<int>& shots);
    PerSlot<double> normals(const PerSlot<int>& shots);
    /// A draw for each shot, which fails with its slot's probability.
    PerSlot<int> failures(const PerSlot<int>& shots, const PerSlot<double>& probabilities);

    /// In (0, 1).
    double uniform(std::size_t slot);
    double normal(std::size_t slot);

private:
    void seed();

    PerSlot<std::uint64_t> states_;
    PerSlot<std::uint64_t> increments_;
    std::uint64_t key_;
    const std::int64_t& first_;
    std::int64_t seeded_for_ = -1;
};

/// One normal draw a replication, made when a batch first needs it.
class Shifts {
public:
    Shifts(std::uint64_t key, const std::int64_t& first_replication, double sd)
        : streams_(key, first_replication), first_(first_replication), sd_(sd) {}

    const PerSlot<double>& values();
    /// If the slot's draw has been used, it is made again at its next use.
    void retire(std::size_t slot);
    void use(Slots slots);

private:
    Streams streams_;
    PerSlot<double> values_{};
    const std::int64_t& first_;
    double sd_;
    std::int64_t drawn_for_ = -1;
    Slots used_;
    Slots retired_;
};

}  // namespace guardsim
