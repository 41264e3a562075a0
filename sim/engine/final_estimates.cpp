#include "sim/engine/final_estimates.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace guardsim {
namespace {

constexpr std::size_t table_size = 4096;

/// Whether the same sample is likely to come again. A plan's own fit or a guess would be part of it.
bool may_recur(const Sample& sample) {
    return !sample.has_single_shots() && !sample.last_fit && sample.shift == 0;
}

std::uint64_t hash_of(const Sample& sample) {
    double sum = std::isnan(sample.next_level) ? 0 : sample.next_level;
    for (const ShotGroup& group : sample.groups)
        sum = sum * 1.618 + (group.level + 0.1234567 * group.shots + 0.0007654321 * group.failures);
    return std::bit_cast<std::uint64_t>(sum) * 0x9E3779B97F4A7C15;
}

}  // namespace

FinalEstimates::FinalEstimates(const Estimation& estimation)
    : estimation_(estimation), by_slot_(estimation.estimators.size(), std::vector<Estimate>(batch_size)) {}

FinalEstimates::Known& FinalEstimates::place_of(const Sample& sample, std::uint64_t hash) {
    for (std::size_t index = hash >> (64 - std::countr_zero(table_size));; ++index) {
        Known& known = known_[index % table_size];
        if (known.groups == 0) return known;
        if (known.hash == hash && known.groups == sample.groups.size() &&
            std::bit_cast<std::uint64_t>(known.next_level) ==
                std::bit_cast<std::uint64_t>(sample.next_level) &&
            std::equal(sample.groups.begin(), sample.groups.end(), &known_groups_[known.first_group]))
            return known;
    }
}

void FinalEstimates::remember(const Sample& sample, std::size_t slot, std::size_t estimators) {
    if (!may_recur(sample) || known_estimates_.size() >= estimators * table_size / 2) return;
    known_.resize(table_size);
    const std::uint64_t hash = hash_of(sample);
    Known& known = place_of(sample, hash);
    if (known.groups > 0) return;  // it came twice in this batch
    known = {.hash = hash,
             .next_level = sample.next_level,
             .first_group = static_cast<std::uint32_t>(known_groups_.size()),
             .groups = static_cast<std::uint32_t>(sample.groups.size()),
             .first_estimate = static_cast<std::uint32_t>(known_estimates_.size())};
    known_groups_.insert(known_groups_.end(), sample.groups.begin(), sample.groups.end());
    for (std::size_t e = 0; e < estimators; ++e) known_estimates_.push_back(by_slot_[e][slot]);
}

void FinalEstimates::estimate(Slots slots, std::span<Sample> samples, std::size_t estimators) {
    Slots unknown;
    std::size_t count = 0;
    for (const std::size_t slot : slots) {
        Sample& sample = samples[slot];
        const Known* known =
            !known_.empty() && may_recur(sample) ? &place_of(sample, hash_of(sample)) : nullptr;
        if (known != nullptr && known->groups > 0) {
            for (std::size_t e = 0; e < estimators; ++e)
                by_slot_[e][slot] = known_estimates_[known->first_estimate + e];
        } else {
            unknown.add(slot);
            if (count != slot) std::swap(samples[count], sample);
            ++count;
        }
    }
    if (count == 0) return;

    const auto estimate_unknown = [&](std::size_t e, std::span<Estimate> into) {
        estimation_.estimators[e]->estimate_all(samples.first(count), estimation_.settings,
                                                into.first(count));
    };
    for (std::size_t e = 0; e < estimators; ++e) {
        if (unknown == Slots::first(count)) {  // each lands in its own slot
            estimate_unknown(e, by_slot_[e]);
            continue;
        }
        found_.resize(batch_size);
        estimate_unknown(e, found_);
        std::size_t i = 0;
        for (const std::size_t slot : unknown) by_slot_[e][slot] = found_[i++];
    }
    // A point with few replications would spend more on the table than it saves.
    if (std::exchange(estimated_, estimated_ + count) < 2 * batch_size) return;
    std::size_t i = 0;
    for (const std::size_t slot : unknown) remember(samples[i++], slot, estimators);
}

}  // namespace guardsim
