// What is kept of one plan's replications at one sweep point. Its size does not grow with their number.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "sim/plan/outcome.hpp"
#include "sim/tally/histogram.hpp"
#include "sim/tally/moments.hpp"

namespace guardsim {

class Tally {
public:
    /// An empty tally to `load` into.
    Tally() = default;
    /// `true_sd` sets the resolution of the quantiles. `retests` are those at this point of the sweep.
    Tally(const PlanShape& shape, double true_sd, int retests);

    /// Each of these takes one whole batch.
    void add_outcomes(std::span<const Outcome> outcomes);
    void add_qualities(std::span<const Outcome> outcomes, std::span<const bool> is_bad);
    /// `failure_at_ir` is the true failure probability at each estimate's IR.
    void add_estimates(std::size_t estimator, std::span<const Estimate> estimates,
                       std::span<const Truth> truths, std::span<const double> failure_at_ir);

    /// The other must be of the same plan and point.
    void merge(const Tally& other);
    void save(ByteWriter& writer) const;
    void load(ByteReader& reader, const PlanShape& shape);

    /// Sets `value` and `mcse`, and leaves `exact` as it is.
    void summarise(PlanFigures& figures) const;

private:
    struct QuantityTally {
        bool limits;
        Moments moments;
        Histogram errors;
        Histogram lowers;
        std::uint64_t overstated = 0;
        std::uint64_t covered = 0;
        std::uint64_t unbounded = 0;
    };
    struct EstimatorTally {
        std::uint64_t estimates = 0;
        std::optional<std::uint64_t> leaning;
        Moments failure_at_ir;
        std::vector<QuantityTally> quantities;
    };

    /// Calls `visit` with the same member of each of the tallies, for every member that merges.
    template <class Visit, class... Tallies>
    static void for_each_member(Visit visit, Tallies&... tallies);

    std::array<std::uint64_t, 3> verdicts_{};
    Moments shots_;
    // Present only where the plan needs them. Format 1 has none of them.
    std::optional<Moments> panels_;
    std::optional<std::uint64_t> stop_unmet_;
    std::optional<std::uint64_t> bad_accepted_;
    std::optional<std::uint64_t> good_rejected_;
    std::vector<std::uint64_t> survived_;  // by the number of re-tests survived
    std::vector<Moments> records_;
    std::vector<EstimatorTally> estimators_;
};

}  // namespace guardsim
