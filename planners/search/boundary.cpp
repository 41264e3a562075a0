#include "planners/search/boundary.hpp"

#include <algorithm>
#include <limits>

namespace guardsim {

Boundary boundary_of(const Stages& stages, int cap) {
    Boundary boundary(1);
    boundary.reserve(cap + 1);
    for (const Stage& stage : stages) {
        const int end = static_cast<int>(boundary.size()) - 1 + stage.shots;
        for (int n = end - stage.shots + 1; n < end; ++n) boundary.push_back({-1, n + 1});
        boundary.push_back({std::min(stage.accept, end), std::min(stage.reject, end + 1)});
    }
    boundary.resize(cap + 1, Limits(boundary.back()));
    return boundary;
}

Stages stages_of(const Boundary& boundary) {
    Stages stages;
    for (std::size_t n = 1; n < boundary.size(); ++n) {
        stages.push_back({1, boundary[n].accept, boundary[n].reject});
    }
    return merged_stages(trimmed_stages(stages));
}

std::int64_t states_in(const Boundary& boundary) {
    constexpr int overhead = 8;  // a shot's bookkeeping takes as long as about this many states
    std::int64_t states = 0;
    for (const Limits& limits : boundary) states += limits.reject - limits.accept + overhead;
    return states;
}

BoundaryWalk::BoundaryWalk(const Boundary& boundary, const RiskPoints& risks)
    : boundary_(boundary), risks_(risks), probability_(boundary.size()) {
    probability_[0] = {1, 1};
}

bool BoundaryWalk::advance() {
    const Limits limits = boundary_[shots_];
    for (; fewest_ <= std::min(most_, limits.accept); ++fewest_) figures_.beta += probability_[fewest_].bad;
    for (; most_ >= std::max(fewest_, limits.reject); --most_) figures_.alpha += probability_[most_].good;
    if (fewest_ > most_) return false;

    const AtRiskPoints fail{risks_.good, risks_.bad};
    AtRiskPoints below;
    double open = 0;
    for (int f = fewest_; f <= most_; ++f) {
        const AtRiskPoints here = probability_[f];
        open += here.good + here.bad;
        probability_[f] = {(1 - fail.good) * here.good + fail.good * below.good,
                           (1 - fail.bad) * here.bad + fail.bad * below.bad};
        below = here;
    }
    probability_[++most_] = {fail.good * below.good, fail.bad * below.bad};
    figures_.cost += open;
    ++shots_;
    return open >= std::numeric_limits<double>::min();  // subnormal numbers are slow, and add nothing
}

Figures figures_of(const Boundary& boundary, const RiskPoints& risks) {
    BoundaryWalk walk(boundary, risks);
    while (walk.advance()) {
    }
    return walk.figures();
}

}  // namespace guardsim
