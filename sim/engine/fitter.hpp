// Answers a batch's requests for probit fits and D-optimal levels together, one replication a lane.
#pragma once

#include <span>
#include <vector>

#include "sim/plan/batch.hpp"

namespace guardsim {

class Fitter {
public:
    /// Gives each run a log with room for `depth` shots.
    Fitter(Batch& batch, int depth);

    /// For a run that starts a new test.
    void forget(std::size_t slot) { fits_[slot / kernel::lane_count].slope[slot % kernel::lane_count] = 0; }

    /// Sets each run's `reply.fit`, if its log has one.
    void fit(std::span<Asked<Fit>> askers);

    /// Turns each request for a D-optimal shot into a plain shot.
    void aim(std::span<const Asked<ShootDOptimal>> askers, Volleys& volleys);

    /// What the estimators get of these runs, by slot.
    void fill_samples(Slots slots, std::span<Sample> samples) const;

private:
    static std::size_t block_of(const Run& run) { return run.slot / kernel::lane_count; }
    static std::size_t lane_of(const Run& run) { return run.slot % kernel::lane_count; }

    /// Where the outcomes barely overlap, the slope rests on shots far out in the tails, for which the rough
    /// probit is too rough.
    void refit_narrow_overlaps(Slots slots);

    const Batch& batch_;
    std::vector<kernel::FitBlock> fits_;
    std::vector<kernel::AimBlock> aims_;
};

}  // namespace guardsim
