// Answers a batch's requests for probit fits and D-optimal levels together, one replication a lane.
#pragma once

#include <span>
#include <vector>

#include "sim/plan/batch.hpp"

namespace guardsim {

class Fitter {
public:
    /// Gives each run a log with room for `depth` shots.
    Fitter(std::span<Run> runs, int depth);

    /// For a run that starts a new test.
    void forget(const Run& run) { fits_[block_of(run)].slope[lane_of(run)] = 0; }

    /// Sets each run's `reply.fit`, if its log has one.
    void fit(std::span<Asked<Fit>> askers);

    /// Turns each request for a D-optimal shot into a plain shot.
    void aim(std::span<const Asked<ShootDOptimal>> askers, BatchList<Asked<Shoot>>& volleys);

    /// What the estimators get of the first runs, one a sample.
    void fill_samples(std::span<Sample> samples) const;

private:
    static std::size_t block_of(const Run& run) { return run.place / kernel::lane_count; }
    static std::size_t lane_of(const Run& run) { return run.place % kernel::lane_count; }

    const Run* first_;
    std::size_t depth_;
    std::vector<kernel::ShotRow> rows_;
    std::vector<kernel::FitBlock> fits_;
    std::vector<kernel::AimBlock> aims_;
};

}  // namespace guardsim
