// Answers a batch's requests for probit fits and D-optimal levels together, one replication a lane.
#pragma once

#include <span>
#include <vector>

#include "sim/procedure.hpp"

namespace guardsim {

class Fitter {
public:
    /// Room for the logs of `runs`, of up to `depth` shots each.
    Fitter(std::span<const Run> runs, int depth);

    /// An empty log for this run. Its earlier fits are forgotten.
    ShotLog new_log(const Run& run);

    /// Sets each run's `progress.fit`.
    void fit(std::span<Run* const> runs);

    /// Turns each run's request for a D-optimal shot into a plain shot.
    void aim(std::span<Run* const> runs);

    /// The most recent fit of this run's log, if there was one.
    std::optional<Curve> last_fit(const Run& run) const;

private:
    std::size_t block_of(const Run& run) const { return (&run - first_) / kernel::lane_count; }
    std::size_t lane_of(const Run& run) const { return (&run - first_) % kernel::lane_count; }

    const Run* first_;
    std::size_t depth_;
    std::vector<kernel::ShotRow> rows_;
    std::vector<kernel::FitBlock> fits_;
    std::vector<kernel::AimBlock> aims_;
};

}  // namespace guardsim
