// Shoots random specimens with the scenario's rig.
#pragma once

#include <atomic>
#include <exception>
#include <list>
#include <vector>

#include "sim/engine/range.hpp"
#include "sim/random.hpp"

namespace guardsim {

/// Thrown out of a simulation whose stop flag was set.
class Stopped : public std::exception {};

class Laboratory final : public Range {
public:
    Laboratory(const Rig& rig, std::uint64_t seed, const std::atomic<bool>* stop = nullptr);

    /// Slot 0 now holds this replication, counted from 0, and the other slots those after it.
    void begin_batch(std::int64_t first_replication);

    double lot_shift(const Guard& guard, std::size_t slot) { return specimens_of(guard).lot_shifts[slot]; }

    std::optional<double> guess_median(const Run& run, const Guard& guard, double error) override;
    void fire(std::span<const Volley> volleys, const Guard& guard) override;
    double measure(Run& run, double level, const Guard& guard) override;
    double draw(const Run& run) override;

private:
    /// One stream a slot, seeded when a batch first needs them, so that an unused purpose costs nothing.
    class Streams {
    public:
        explicit Streams(std::uint64_t key) : key_(key) {}
        std::span<Stream> for_batch(std::int64_t first_replication);

    private:
        std::uint64_t key_;
        std::int64_t seeded_for_ = -1;
        std::vector<Stream> streams_;
    };

    struct Specimens {
        const Guard* guard;
        Streams resistances;
        Streams lots;
        std::int64_t lots_drawn_for = -1;
        std::array<double, batch_size> lot_shifts{};
    };

    /// A shot, or a volley of identical ones, on its way.
    struct Impact {
        Run* run;
        double acting;  // J
        double recorded;
        int shots;
    };

    Specimens& specimens_of(const Guard& guard);
    void aim_scattered(std::span<const Volley> volleys);
    void find_probabilities(const Specimens& specimens);
    std::int64_t threshold(std::size_t impact) const;
    void record_shots(std::span<Stream> resistances);
    void count_failures(std::span<Stream> resistances);

    Rig rig_;
    std::uint64_t seed_;
    const std::atomic<bool>* stop_;
    std::int64_t first_ = 0;
    std::list<Specimens> specimens_;
    Streams guesses_, speeds_, speed_errors_, angles_, misses_, draws_;
    std::vector<Impact> impacts_;
    std::vector<kernel::Lanes> probabilities_;  // one an impact
    std::vector<kernel::Lanes> scratch_;
};

}  // namespace guardsim
