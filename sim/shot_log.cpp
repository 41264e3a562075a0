#include "sim/shot_log.hpp"

#include <bit>
#include <cstdint>

namespace guardsim {

void ShotLog::group_by_level(std::vector<ShotGroup>& groups) const {
    // A small hash table with no probing: a collision only leaves one level in two groups. Whether a level
    // is new is too irregular for a branch, so each shot opens a group and a known level abandons it.
    std::array<std::uint16_t, 128> group_of{};
    groups.resize(size_);
    std::size_t count = 0;
    for (int i = 0; i < size_; ++i) {
        const Shot shot = (*this)[i];
        const auto bits = std::bit_cast<std::uint64_t>(shot.level);
        std::uint16_t& known = group_of[((bits ^ (bits >> 32)) * 0x9E3779B97F4A7C15) >> 57];
        groups[count] = {shot.level, 0, 0};
        const std::size_t is_new = std::bit_cast<std::uint64_t>(groups[known].level) != bits ? 1 : 0;
        const std::size_t index = known + is_new * (count - known);
        known = static_cast<std::uint16_t>(index);
        groups[index].shots += 1;
        groups[index].failures += static_cast<int>(shot.failed);
        count += index == count ? 1 : 0;
    }
    groups.resize(count);
}

}  // namespace guardsim
