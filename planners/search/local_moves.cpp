#include "planners/search/local_moves.hpp"

#include <algorithm>

namespace guardsim {
namespace {

/// A move before its effect is known.
struct Candidate {
    int shots = 0;
    int failures = 0;
    Limits limits;
    AtRiskPoints probability;  // of arriving there
};

/// What a test can expect from some state on.
struct Outlook {
    AtRiskPoints shots;
    double alpha = 0;
    double beta = 0;
};

/// In order of shots.
std::vector<Candidate> candidates_of(const Boundary& boundary, const RiskPoints& risks) {
    std::vector<Candidate> candidates;
    BoundaryWalk walk(boundary, risks);
    while (walk.advance()) {
        const auto add = [&](int failures, Limits limits) {
            candidates.push_back({walk.shots(), failures, limits, walk.probability(failures)});
        };
        const int accept = std::clamp(boundary[walk.shots()].accept, walk.fewest() - 1, walk.most());
        const int reject = std::clamp(boundary[walk.shots()].reject, walk.fewest(), walk.most() + 1);
        if (accept < walk.most()) add(accept + 1, {accept + 1, std::max(reject, accept + 2)});
        if (reject > walk.fewest()) add(reject - 1, {std::min(accept, reject - 2), reject - 1});
        if (walk.shots() + 1 == std::ssize(boundary)) break;
        if (accept >= walk.fewest()) add(accept, {accept - 1, reject});
        if (reject <= walk.most()) add(reject, {accept, reject + 1});
    }
    return candidates;
}

/// The outlook with these limits, where `open` is that of going on.
Outlook decided(Limits limits, int failures, const Outlook& open) {
    if (failures <= limits.accept) return {.shots = {}, .alpha = 0, .beta = 1};
    if (failures >= limits.reject) return {.shots = {}, .alpha = 1, .beta = 0};
    return open;
}

Outlook before_shot(const Outlook& pass, const Outlook& fail, const RiskPoints& risks) {
    const auto mean = [](double p, double if_pass, double if_fail) {
        return (1 - p) * if_pass + p * if_fail;
    };
    return {.shots = {1 + mean(risks.good, pass.shots.good, fail.shots.good),
                      1 + mean(risks.bad, pass.shots.bad, fail.shots.bad)},
            .alpha = mean(risks.good, pass.alpha, fail.alpha),
            .beta = mean(risks.bad, pass.beta, fail.beta)};
}

Figures change_between(const Outlook& from, const Outlook& to, AtRiskPoints probability) {
    return {.cost = probability.good * (to.shots.good - from.shots.good) +
                    probability.bad * (to.shots.bad - from.shots.bad),
            .alpha = probability.good * (to.alpha - from.alpha),
            .beta = probability.bad * (to.beta - from.beta)};
}

}  // namespace

std::vector<Move> local_moves(const Boundary& boundary, const RiskPoints& risks) {
    constexpr double noticeable = 1e-8;
    std::vector<Candidate> candidates = candidates_of(boundary, risks);
    std::vector<Move> moves;
    const int cap = static_cast<int>(boundary.size()) - 1;
    std::vector<Outlook> open(cap + 2);  // by failures; overwritten in place, shot by shot
    for (int n = cap; n > 0; --n) {
        const Limits next = boundary[std::min(n + 1, cap)];  // no test goes on from the cap
        const auto go_on = [&](int f) {
            return before_shot(decided(next, f, open[f]), decided(next, f + 1, open[f + 1]), risks);
        };
        for (; !candidates.empty() && candidates.back().shots == n; candidates.pop_back()) {
            const Candidate& candidate = candidates.back();
            const int f = candidate.failures;
            const Outlook going_on = go_on(f);
            const Figures change =
                change_between(decided(boundary[n], f, going_on), decided(candidate.limits, f, going_on),
                               candidate.probability);
            if (std::min({change.cost, change.alpha / risks.alpha, change.beta / risks.beta}) < -noticeable) {
                moves.push_back({n, candidate.limits, change});
            }
        }
        for (int f = boundary[n].accept + 1; f < boundary[n].reject; ++f) open[f] = go_on(f);
    }
    return moves;
}

}  // namespace guardsim
