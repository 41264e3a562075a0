// The estimates of finished tests. A plan that walks a grid of levels on a perfect rig ends in few different
// samples, so the estimates of those are remembered.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "sim/plan/plan.hpp"

namespace guardsim {

class FinalEstimates {
public:
    /// The estimation must outlive this.
    explicit FinalEstimates(const Estimation& estimation);

    /// Runs the first `estimators`, always as many, on the samples of these slots. It reorders the samples.
    void estimate(Slots slots, std::span<Sample> samples, std::size_t estimators);

    /// By slot.
    std::span<const Estimate> of(std::size_t estimator) const { return by_slot_.at(estimator); }

private:
    /// All that the estimates of a sample depend on, and where they are kept.
    struct Known {
        std::uint64_t hash = 0;
        double next_level = 0;
        std::uint32_t first_group = 0;
        std::uint32_t groups = 0;  // 0 for a free place
        std::uint32_t first_estimate = 0;
    };

    /// The sample's place in `known_`, or the free one where it belongs.
    Known& place_of(const Sample& sample, std::uint64_t hash);
    void remember(const Sample& sample, std::size_t slot, std::size_t estimators);

    const Estimation& estimation_;
    std::vector<std::vector<Estimate>> by_slot_;
    std::vector<Estimate> found_;  // of the samples that were not known

    std::vector<Known> known_;  // a hash table, at most half full
    std::vector<ShotGroup> known_groups_;
    std::vector<Estimate> known_estimates_;
    std::size_t estimated_ = 0;  // samples so far, but for those that were known
};

}  // namespace guardsim
