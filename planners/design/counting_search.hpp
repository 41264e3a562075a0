// The cheapest pass/fail plan of a family whose true risks, on the real rigs, meet the limits.
#pragma once

#include "planners/design/stand_in.hpp"
#include "planners/search/pass_fail_design.hpp"
#include "sim/size_limits.hpp"

namespace guardsim {

/// The required level, and those above it at which an over-test is tried: in steps of a round number, at most
/// a tenth of the least sd, until a good guard nearly always fails.
std::vector<double> over_test_levels(const DesignProblem& problem);

class CountingSearch {
public:
    /// Each plan is fired at the best of `levels`, and has at most `cap` shots.
    CountingSearch(const DesignProblem& problem, double bad, std::vector<double> levels,
                   std::optional<int> cap);

    std::optional<FoundPlan> find(PassFailFamily family);
    /// The search of independent shots that the last plan came from, which says what it left untried.
    const PassFailDesigns& last_designs() const { return designs_; }
    /// The single plan, whatever the cap. The first call settles it, and tries up to `most` shots.
    const std::optional<FoundPlan>& single(int most = size_limit::shots);

    bool has_one_level() const { return stand_in_.level_count() == 1; }
    /// Whether every plan so far had exact figures.
    bool is_exact() const { return tries_exact_; }

private:
    using Proposer = std::function<std::optional<CountingPlan>()>;

    std::optional<CountingPlan> propose_single(int most = size_limit::shots) const;
    std::optional<CountingPlan> propose(PassFailFamily family);
    std::optional<CountingPlan> propose_at(PassFailFamily family, std::size_t level, std::optional<int> cap);
    std::optional<FoundPlan> calibrated(const Proposer& proposer);
    FoundPlan assessed(const CountingPlan& plan, std::uint64_t seed);
    void shrink(FoundPlan& single);

    const DesignProblem& problem_;
    StandIn stand_in_;
    std::optional<int> cap_;
    bool tries_exact_ = true;
    std::optional<std::optional<FoundPlan>> single_;  // once it has been sought
    PassFailDesigns designs_;
};

}  // namespace guardsim
