// 3pod, the three-phase optimal design of Wu and Tian (2014), as modified by Wang, Tian and Wu (2015):
// find overlapping outcomes, estimate the curve D-optimally, and close in on one quantile.
#include <fmt/format.h>

#include "planners/guesses.hpp"
#include "planners/quantile_search.hpp"
#include "sim/estimators/likelihood.hpp"

namespace guardsim {
namespace {

struct ThreePod {
    Guesses guesses;
    int shots;
    int tail_shots;
    QuantileSearch search;

    enum class Task { both_outcomes, close_gap, first_probe, second_probe, strengthen, optimal, tail };

    struct State {
        Task task = Task::both_outcomes;
        bool upper_probe = false;  // the probe just fired
        double s = 0;              // the guessed sd, as it grows and shrinks
        double held_level = 0;     // the second of a pair of shots
        QuantileSearch::State tail;
    };

    Request step(State& state, const Progress& progress) const {
        const ShotLog& log = progress.log;
        if (state.task == Task::tail) return Shoot{search.next_level(state.tail, log.last())};
        if (tail_shots > 0 && log.size() >= shots - tail_shots && log.summary().overlaps())
            return start_tail(state, progress);
        switch (state.task) {
            case Task::both_outcomes: return seek_both_outcomes(state, progress);
            case Task::close_gap: return close_gap(state, log.summary());
            case Task::first_probe:
            case Task::second_probe: return after_probe(state, log);
            case Task::strengthen: state.task = Task::optimal; return Shoot{state.held_level};
            default: return d_optimal_step(progress);
        }
    }

    /// Stage I1.
    Request seek_both_outcomes(State& state, const Progress& progress) const {
        const auto [low, high] = guesses.bracket.moved(progress.briefing.shift);
        const ShotLog& log = progress.log;
        if (log.empty()) state.s = guesses.sd;
        if (log.size() < 2) return Shoot{log.empty() ? (3 * low + high) / 4 : (low + 3 * high) / 4};
        if (log[0].failed && !log[1].failed && log.size() < 4)
            return Shoot{log.size() == 2 ? low - 3 * state.s : high + 3 * state.s};
        if (log.summary().has_both_outcomes()) return close_gap(state, log.summary());

        const int j = log.size() - 1;
        const auto level = [&] { return log[0].failed ? low - 1.5 * j * state.s : high + 1.5 * j * state.s; };
        const bool beyond_rig =
            log[0].failed ? level() < guesses.rig.min_level : level() > guesses.rig.max_level;
        if (j % 3 == 0 && !beyond_rig) state.s *= 2;
        return Shoot{level()};
    }

    /// Stage I2.
    Request close_gap(State& state, const ShotSummary& shots_so_far) const {
        if (shots_so_far.overlaps()) return strengthen(state, shots_so_far);
        state.task = Task::close_gap;
        const double gap = shots_so_far.gap();
        if (gap >= 1.5 * state.s * (1 - tie_tolerance) && guesses.can_bisect(gap))
            return Shoot{shots_so_far.midpoint()};

        // A probe that would round back onto its pass or failure goes one resolution beyond instead.
        const double resolution = guesses.rig.resolution;
        const double reach =
            0.3 * state.s > resolution / 2 * (1 + tie_tolerance) ? 0.3 * state.s : resolution;
        const double upper = shots_so_far.lowest_failure() + reach;
        const double lower = shots_so_far.highest_pass() - reach;
        state.task = Task::first_probe;
        state.upper_probe = shots_so_far.passes() > shots_so_far.failures();
        state.held_level = state.upper_probe ? lower : upper;
        return Shoot{state.upper_probe ? upper : lower};
    }

    Request after_probe(State& state, const ShotLog& log) const {
        const bool surprise = log.last().failed != state.upper_probe;
        if (surprise && log.summary().overlaps()) return strengthen(state, log.summary());
        if (state.task == Task::first_probe) {
            state.task = Task::second_probe;
            state.upper_probe = !state.upper_probe;
            return Shoot{state.held_level};
        }
        state.s = std::max(state.s * 2 / 3, 1e-9 * guesses.sd);
        return close_gap(state, log.summary());
    }

    /// Stage I3.
    static Request strengthen(State& state, const ShotSummary& shots_so_far) {
        const double middle = shots_so_far.midpoint();
        const bool wide = -shots_so_far.gap() >= state.s * (1 - tie_tolerance);
        state.task = wide ? Task::optimal : Task::strengthen;
        state.held_level = middle - state.s / 2;
        return Shoot{wide ? middle : middle + state.s / 2};
    }

    /// Phase III starts from the variance of the fitted quantile, held within bounds.
    Request start_tail(State& state, const Progress& progress) const {
        if (awaits_fit(progress)) return Fit{};
        constexpr double least_variance = 2.3429;  // (3/1.96)², in units of the fitted variance
        constexpr double most_variance = 6.5079;   // (5/1.96)²
        const auto [mean, sd] = clipped_fit(progress);
        double tau = sd * std::sqrt(most_variance);
        if (const auto& fit = progress.reply.fit) {
            std::vector<ShotGroup> groups;
            progress.log.copy_to(groups);
            const Symmetric information =
                Likelihood(Link::probit, false, groups, fit->location).at(0, 1 / fit->scale).information;
            const double variance = information.is_positive()
                                        ? information.inverse().form(1, search.z() * fit->scale)
                                        : most_variance;
            tau = fit->scale * std::sqrt(std::clamp(variance, least_variance, most_variance));
        }
        state.task = Task::tail;
        state.tail = {tau, 1 / (2 * sd)};
        return Shoot{mean + search.z() * sd + search.lean(state.tail)};
    }

    std::string describe(const LevelUnit& /*unit*/) const {
        return fmt::format("Runs 3pod for {}, {}{}", counted(shots, "shot"), guesses.describe(),
                           tail_shots > 0 ? fmt::format(", spending the last {} on the {} point", tail_shots,
                                                        percent(normal_cdf(search.z())))
                                          : "");
    }
};

}  // namespace

std::shared_ptr<const Procedure> three_pod(PlanKeys& keys) {
    const Guesses guesses = Guesses::from(keys);
    const int shots = keys.count("shots");
    const int tail_shots = keys.has("tail_shots") ? keys.count("tail_shots", 0) : 0;
    if (tail_shots >= shots)
        keys.refuse("tail_shots", fmt::format("must be below shots, which is {}", shots));
    const double skew = keys.has("skew") ? keys.number("skew") : 1;
    if (skew < 1e-6 || skew > 1e6) keys.refuse("skew", "must be positive, from 1e-6 to 1e6");
    return make_procedure(
        ThreePod{guesses, shots, tail_shots, {keys.target(), skew}},
        {.max_shots = shots,
         .family = EstimatingTraits{.centre = guesses.bracket.middle(), .is_silent_at_cap = true},
         .growth = {.least = tail_shots + 1}});
}

}  // namespace guardsim
