#pragma once

#include <vector>

#include "sim/estimators/estimator.hpp"
#include "sim/kernel/kernel.hpp"
#include "sim/precondition.hpp"

namespace guardsim {

struct Shot {
    double level = 0;  // as recorded
    bool failed = false;
};

/// The shots of one test, in order. They lie in one lane of rows that the engine owns, where the kernel
/// reads them in place. A log without rows only counts, which is all that a pass/fail plan needs.
class ShotLog {
public:
    ShotLog() = default;
    ShotLog(kernel::ShotRow* rows, std::size_t lane) : rows_(rows), lane_(lane) {}

    bool keeps_shots() const { return rows_ != nullptr; }
    int size() const { return size_; }
    bool empty() const { return size_ == 0; }
    int failures() const { return failures_; }

    Shot operator[](int index) const {
        GUARDSIM_EXPECT(keeps_shots() && index >= 0 && index < size_);
        return {rows_[index].level[lane_], rows_[index].weight[lane_] > 0};
    }
    Shot last() const { return (*this)[size_ - 1]; }
    /// It is brought up to date only when asked for: many plans never ask.
    const ShotSummary& summary() const {
        for (; summarised_ < size_; ++summarised_)
            summary_.add((*this)[summarised_].level, (*this)[summarised_].failed);
        return summary_;
    }
    /// Replaces `groups` by the shots, one each.
    void copy_to(std::vector<ShotGroup>& groups) const {
        groups.resize(size_);
        for (int i = 0; i < size_; ++i)
            groups[i] = {(*this)[i].level, 1, static_cast<double>((*this)[i].failed)};
    }
    Sample sample() const {
        Sample all{{}, summary(), no_value, std::nullopt};
        copy_to(all.groups);
        return all;
    }

    void clear() {
        if (summarised_ > 0) summary_ = {};
        size_ = failures_ = summarised_ = 0;
    }
    void add(Shot shot) {
        if (keeps_shots()) {
            rows_[size_].level[lane_] = shot.level;
            rows_[size_].weight[lane_] = 2 * static_cast<int>(shot.failed) - 1;
        }
        ++size_;
        failures_ += static_cast<int>(shot.failed);
    }
    void add_counts(int shots, int failures) {
        GUARDSIM_EXPECT(!keeps_shots());
        size_ += shots;
        failures_ += failures;
    }

private:
    kernel::ShotRow* rows_ = nullptr;
    std::size_t lane_ = 0;
    int size_ = 0;
    int failures_ = 0;
    mutable int summarised_ = 0;
    mutable ShotSummary summary_;
};

}  // namespace guardsim
