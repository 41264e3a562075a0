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

    /// Of the last lot that the slot shot at.
    double lot_shift(const Guard& guard, std::size_t slot) {
        return specimens_of(guard).lots.for_batch(first_)[slot];
    }

    /// The guard with the curve that this slot drew; the guard itself if it is certain.
    const Guard& as_drawn(const Guard& guard, std::size_t slot);

    std::optional<double> guess_median(const Run& run, const Guard& guard, double error) override;
    void fire(std::span<const Volley> volleys, const Target& target) override;
    double measure(Run& run, double level, const Target& target) override;
    double draw(const Run& run) override;
    void change_lot(const Run& run, const Guard& guard) override;
    void pause() override;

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

    /// One normal draw a replication, made when a batch first needs it.
    class Shifts {
    public:
        Shifts(std::uint64_t key, double sd) : streams_(key), sd_(sd) {}
        const std::array<double, batch_size>& for_batch(std::int64_t first_replication);
        /// If the slot's draw has been used, it is made again at its next use.
        void retire(std::size_t slot) { is_retired_[slot] = is_used_[slot]; }
        void use(std::size_t slot);

    private:
        Streams streams_;
        double sd_;
        std::int64_t drawn_for_ = -1;
        std::array<double, batch_size> values_{};
        std::array<bool, batch_size> is_used_{};
        std::array<bool, batch_size> is_retired_{};
    };

    struct Specimens {
        const Guard* guard;
        Streams resistances;
        Streams panels;
        Shifts lots;
        Streams curves;
        std::vector<Guard> drawn{};  // one a slot, of an uncertain guard
        std::int64_t drawn_for = -1;
        std::array<double, batch_size> panel_effects{};  // of the panel that each slot is shooting
    };

    /// A shot, or a volley of identical ones, on its way.
    struct Impact {
        Run* run;
        double acting;
        double recorded;
        int shots;
    };

    /// What an impact meets on its panel.
    struct PanelState {
        double strength;
        double effect;
    };

    Specimens& specimens_of(const Guard& guard);
    /// These fill `impacts_`; the second also `panel_states_`, if the target has panel effects.
    void aim_whole(std::span<const Volley> volleys);
    void aim_in_pieces(std::span<const Volley> volleys, const Target& target, Specimens& specimens);
    /// Moves each impact by the rig's scatter. They must be single shots.
    void scatter();
    /// Calls `apply` with each impact, and a normal draw from its own stream.
    template <class Apply>
    void with_normals(Streams& streams, Apply apply);
    /// What is shared by the shots of a replication.
    void meet_lots_and_bias(Specimens& specimens);
    /// These fill `probabilities_`: in vectors, or one by one where panels or curves differ.
    void find_probabilities(Specimens& specimens);
    void find_probabilities_singly(const Target& target, Specimens& specimens);
    std::int64_t threshold(std::size_t impact) const;
    void record_shots(std::span<Stream> resistances);
    void count_failures(std::span<Stream> resistances);

    Rig rig_;
    std::uint64_t seed_;
    const std::atomic<bool>* stop_;
    std::int64_t first_ = 0;
    std::list<Specimens> specimens_;
    Streams guesses_, speeds_, speed_errors_, angles_, misses_, readings_, draws_;
    Shifts biases_;
    std::vector<Impact> impacts_;
    std::vector<PanelState> panel_states_;      // one an impact
    std::vector<kernel::Lanes> probabilities_;  // one an impact
    std::vector<kernel::Lanes> scratch_;
};

}  // namespace guardsim
