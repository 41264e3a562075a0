#include "sim/engine/streams.hpp"

#include "sim/kernel/draws.hpp"
#include "sim/random.hpp"

namespace guardsim {

void Streams::seed() {
    if (std::exchange(seeded_for_, first_) == first_) return;
    for (std::size_t slot = 0; slot < batch_size; ++slot) {
        const Stream stream(key_, seeded_for_ + static_cast<std::int64_t>(slot));
        states_[slot] = stream.state();
        increments_[slot] = stream.increment();
    }
}

PerSlot<double> Streams::uniforms(const PerSlot<int>& shots) {
    seed();
    PerSlot<double> draws;
    kernel::draw_uniforms({states_, increments_}, shots, draws);
    return draws;
}

PerSlot<double> Streams::normals(const PerSlot<int>& shots) {
    PerSlot<double> draws = uniforms(shots);
    kernel::to_normal_quantiles(draws);
    return draws;
}

PerSlot<int> Streams::failures(const PerSlot<int>& shots, const PerSlot<double>& probabilities) {
    seed();
    PerSlot<int> counts;
    kernel::count_failures({states_, increments_}, shots, probabilities, counts);
    return counts;
}

double Streams::uniform(std::size_t slot) {
    seed();
    Stream stream = Stream::resumed(states_[slot], increments_[slot]);
    const double draw = stream.open_uniform();
    states_[slot] = stream.state();
    return draw;
}

double Streams::normal(std::size_t slot) { return normal_quantile(uniform(slot)); }

const PerSlot<double>& Shifts::values() {
    if (sd_ > 0 && std::exchange(drawn_for_, first_) != first_) {
        used_ = retired_ = {};
        for (std::size_t slot = 0; slot < batch_size; ++slot) values_[slot] = sd_ * streams_.normal(slot);
    }
    return values_;
}

void Shifts::retire(std::size_t slot) {
    values();
    if (used_.has(slot)) retired_.add(slot);
}

void Shifts::use(Slots slots) {
    if (sd_ == 0) return;
    values();
    for (const std::size_t slot : retired_) {
        if (!slots.has(slot)) continue;
        retired_.remove(slot);
        values_[slot] = sd_ * streams_.normal(slot);
    }
    used_.add(slots);
}

}  // namespace guardsim
