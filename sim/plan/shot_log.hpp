#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "sim/estimators/estimator.hpp"
#include "sim/kernel/kernel.hpp"
#include "sim/plan/slots.hpp"
#include "sim/precondition.hpp"

namespace guardsim {

struct Shot {
    double level = 0;  // as recorded
    bool failed = false;
};

/// The shots of a batch's tests, one test a lane, where the kernel reads them in place. Without rows it only
/// counts, which is all that a pass/fail plan needs.
class ShotStore {
public:
    /// Makes room for so many shots in each log, before any is fired.
    void keep_shots(int depth);
    bool keeps_shots() const { return depth_ > 0; }
    const kernel::ShotRow* rows_of(std::size_t slot) const {
        return &rows_[slot / kernel::lane_count * depth_];
    }

    const PerSlot<int>& sizes() const { return sizes_; }
    const PerSlot<int>& failures() const { return failures_; }

    void clear() { sizes_ = failures_ = {}; }
    void add(std::size_t slot, Shot shot);
    /// For each slot. If the shots are kept, there is at most one of each.
    void add(const PerSlot<int>& shots, const PerSlot<int>& failures, const PerSlot<double>& levels);

private:
    void write(std::size_t slot, Shot shot);

    PerSlot<int> sizes_{};
    PerSlot<int> failures_{};
    std::size_t depth_ = 0;
    std::vector<kernel::ShotRow> rows_;
};

/// The shots of one test, in order.
class ShotLog {
public:
    ShotLog() = default;
    /// A new one is needed once the store begins to keep shots.
    ShotLog(const ShotStore& store, std::size_t slot)
        : size_(&store.sizes()[slot]),
          failures_(&store.failures()[slot]),
          rows_(store.keeps_shots() ? store.rows_of(slot) : nullptr),
          lane_(slot % kernel::lane_count) {}

    int size() const { return *size_; }
    bool empty() const { return size() == 0; }
    int failures() const { return *failures_; }

    Shot operator[](int index) const {
        GUARDSIM_EXPECT(rows_ != nullptr && index >= 0 && index < size());
        return {rows_[index].level[lane_], !std::signbit(rows_[index].weight[lane_])};
    }
    Shot last() const { return (*this)[size() - 1]; }
    /// It is brought up to date only when asked for: many plans never ask.
    const ShotSummary& summary() const {
        const int end = size();
        for (int i = summarised_; i < end; ++i) summary_.add((*this)[i].level, (*this)[i].failed);
        summarised_ = end;
        return summary_;
    }
    /// Replaces `groups` by the shots, one each.
    void copy_to(std::vector<ShotGroup>& groups) const;
    Sample sample() const;

    /// For a new test, in a store that has been cleared.
    void restart() {
        if (std::exchange(summarised_, 0) > 0) summary_ = {};
    }

private:
    const int* size_ = nullptr;
    const int* failures_ = nullptr;
    const kernel::ShotRow* rows_ = nullptr;
    std::size_t lane_ = 0;
    mutable int summarised_ = 0;
    mutable ShotSummary summary_;
};

}  // namespace guardsim
