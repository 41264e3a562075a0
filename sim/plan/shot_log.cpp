#include "sim/plan/shot_log.hpp"

#include <algorithm>
#include <cstring>

namespace guardsim {

using kernel::lane_count;

void ShotStore::keep_shots(int depth) {
    GUARDSIM_EXPECT(std::ranges::max(sizes_) == 0);
    depth_ = depth;
    rows_.resize(batch_size / lane_count * depth_);
}

void ShotStore::write(std::size_t slot, Shot shot) {
    GUARDSIM_EXPECT(static_cast<std::size_t>(sizes_[slot]) < depth_);
    kernel::ShotRow& row = rows_[slot / lane_count * depth_ + sizes_[slot]];
    row.level[slot % lane_count] = shot.level;
    row.weight[slot % lane_count] = shot.failed ? 1 : -1;
}

void ShotStore::add(std::size_t slot, Shot shot) {
    if (keeps_shots()) write(slot, shot);
    ++sizes_[slot];
    failures_[slot] += shot.failed ? 1 : 0;
}

void ShotStore::add(const PerSlot<int>& shots, const PerSlot<int>& failures, const PerSlot<double>& levels) {
    for (std::size_t first = 0; keeps_shots() && first < batch_size; first += lane_count) {
        const auto size = static_cast<std::size_t>(sizes_[first]);
        const bool are_even =
            std::memcmp(&sizes_[first], &sizes_[first + 1], (lane_count - 1) * sizeof(int)) == 0;
        if (are_even && size < depth_) {
            // The whole row at once. What a lane without a shot gets lies beyond its log's end.
            kernel::ShotRow& row = rows_[first / lane_count * depth_ + size];
            std::memcpy(row.level.data(), &levels[first], sizeof row.level);
            for (std::size_t lane = 0; lane < lane_count; ++lane)
                row.weight[lane] = 2 * failures[first + lane] - 1;
            continue;
        }
        for (std::size_t slot = first; slot < first + lane_count; ++slot) {
            if (shots[slot] > 0) write(slot, {levels[slot], failures[slot] > 0});
        }
    }
    for (std::size_t slot = 0; slot < batch_size; ++slot) sizes_[slot] += shots[slot];
    for (std::size_t slot = 0; slot < batch_size; ++slot) failures_[slot] += failures[slot];
}

void ShotLog::copy_to(std::vector<ShotGroup>& groups) const {
    groups.resize(size());
    for (std::size_t i = 0; i < groups.size(); ++i)
        groups[i] = {rows_[i].level[lane_], 1, (rows_[i].weight[lane_] + 1) / 2};
}

Sample ShotLog::sample() const {
    Sample all{{}, summary(), no_value, std::nullopt};
    copy_to(all.groups);
    return all;
}

}  // namespace guardsim
