// Answers a batch's requests for probit fits and D-optimal levels together, one replication a lane.
#pragma once

#include <span>
#include <vector>

#include "sim/procedure.hpp"

namespace guardsim {

class Fitter {
public:
    /// Gives each run a log with room for `depth` shots.
    Fitter(std::span<Run> runs, int depth);

    /// For a run that starts a new test.
    void forget(const Run& run) { fits_[block_of(run)].slope[lane_of(run)] = 0; }

    /// Sets each run's `progress.fit`.
    void fit(std::span<Run* const> runs);

    /// Turns each run's request for a D-optimal shot into a plain shot.
    void aim(std::span<Run* const> runs);

    /// What the estimators get of the first runs, one a sample.
    void fill_samples(std::span<Sample> samples) const;

private:
    std::size_t block_of(const Run& run) const {
        return static_cast<std::size_t>(&run - first_) / kernel::lane_count;
    }
    std::size_t lane_of(const Run& run) const {
        return static_cast<std::size_t>(&run - first_) % kernel::lane_count;
    }

    const Run* first_;
    std::size_t depth_;
    std::vector<kernel::ShotRow> rows_;
    std::vector<kernel::FitBlock> fits_;
    std::vector<kernel::AimBlock> aims_;
};

}  // namespace guardsim
