// Shoots random specimens with the scenario's rig.
#pragma once

#include <atomic>
#include <exception>
#include <list>
#include <vector>

#include "sim/engine/range.hpp"
#include "sim/engine/streams.hpp"

namespace guardsim {

/// Thrown out of a simulation whose stop flag was set.
class Stopped : public std::exception {};

class Laboratory final : public Range {
public:
    Laboratory(const Rig& rig, std::uint64_t seed, const std::atomic<bool>* stop = nullptr);
    Laboratory(const Laboratory&) = delete;
    Laboratory& operator=(const Laboratory&) = delete;

    /// Slot 0 now holds this replication, counted from 0, and the other slots those after it.
    void begin_batch(std::int64_t first_replication);

    /// Of the last lot that the slot shot at.
    double lot_shift(const Guard& guard, std::size_t slot) { return specimens_of(guard).lots.values()[slot]; }

    /// The guard with the curve that this slot drew; the guard itself if it is certain.
    const Guard& as_drawn(const Guard& guard, std::size_t slot);

    std::optional<double> guess_median(const Run& run, const Guard& guard, double error) override;
    void fire(Batch& batch, const Volleys& volleys, const Target& target) override;
    void measure(Batch& batch, const Volleys& singles, const Target& target) override;
    double draw(const Run& run) override;
    void change_lot(const Run& run, const Guard& guard) override;
    void pause() override;

private:
    struct Specimens {
        const Guard* guard;
        Streams resistances;
        Streams panels;
        Shifts lots;
        Streams curves;
        std::vector<Guard> drawn{};  // one a slot, of an uncertain guard
        std::int64_t drawn_for = -1;
        // Of the panel that each slot is shooting, where the target has panel effects.
        PerSlot<double> panel_effects{};
        PerSlot<double> panel_strengths{};
    };

    /// The next shot of each volley, or several that are alike.
    struct Impacts {
        PerSlot<int> shots;
        PerSlot<double> recorded;
        PerSlot<double> acting;
        PerSlot<double> chances;  // of a failure
    };

    Specimens& specimens_of(const Guard& guard);
    /// Ends each impact where its panel ends, and draws the effects of fresh panels.
    static void meet_panels(const Batch& batch, const Target& target, Specimens& specimens, Impacts& impacts);
    /// From the levels asked for to those recorded and acting. With scatter, an impact must be a single shot.
    void deliver(const PerSlot<double>& levels, Impacts& impacts);
    /// Replaces each level by the failure probability there, on any panel of the slot's lot.
    void to_chances(Specimens& specimens, const PerSlot<int>& shots, PerSlot<double>& levels);
    void find_chances(const Batch& batch, const Target& target, Specimens& specimens, Impacts& impacts);

    Rig rig_;
    std::uint64_t seed_;
    const std::atomic<bool>* stop_;
    std::int64_t first_ = 0;
    std::list<Specimens> specimens_;
    Streams guesses_, speeds_, speed_errors_, angles_, misses_, readings_, draws_;
    Shifts biases_;
};

}  // namespace guardsim
