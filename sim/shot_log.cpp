#include "sim/shot_log.hpp"

#include <bit>
#include <cstdint>

#include "sim/size_limits.hpp"

namespace guardsim {

void ShotLog::group_by_level(std::vector<ShotGroup>& groups) const {
    // A hash table of counts. Whether a level is new is too irregular for a branch, so it is arithmetic.
    constexpr int table_bits = 7;
    constexpr std::size_t most_levels = 12;  // a log with more seldom repeats them
    constexpr std::uint32_t one_failure = 1U << 16;
    static_assert(size_limit::shots < one_failure);
    std::array<std::uint64_t, 1 << table_bits> levels{};
    std::array<std::uint32_t, 1 << table_bits> counts{};
    std::array<std::size_t, most_levels + 1> slots{};
    std::size_t found = 0;
    int row = 0;
    for (; row < size_ && found <= most_levels; ++row) {
        const Shot shot = (*this)[row];
        const auto bits = std::bit_cast<std::uint64_t>(shot.level);
        std::size_t slot = ((bits ^ (bits >> 32)) * 0x9E3779B97F4A7C15) >> (64 - table_bits);
        while (std::min<std::uint64_t>(counts[slot], levels[slot] ^ bits) != 0)
            slot = (slot + 1) % levels.size();
        slots[found] = slot;
        found += counts[slot] == 0 ? 1 : 0;
        levels[slot] = bits;
        counts[slot] += 1 + one_failure * static_cast<std::uint32_t>(shot.failed);
    }

    groups.resize(found + size_ - row);
    for (std::size_t i = 0; i < found; ++i) {
        const std::uint32_t count = counts[slots[i]];
        const std::uint32_t failures = count / one_failure;
        groups[i] = {std::bit_cast<double>(levels[slots[i]]), static_cast<double>(count % one_failure),
                     static_cast<double>(failures)};
    }
    for (; row < size_; ++row)
        groups[found++] = {(*this)[row].level, 1, static_cast<double>((*this)[row].failed)};
}

}  // namespace guardsim
