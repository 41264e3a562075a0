#include "planners/search/near_optimal.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "planners/search/local_moves.hpp"
#include "sim/statistics.hpp"

namespace guardsim {
namespace {

constexpr std::int64_t least_work = 100'000'000;    // in states
constexpr std::int64_t least_passes = 1500;         // over the boundary, however large it is
constexpr std::int64_t extra_work = 1'000'000'000;  // while the best plan is far from the bound
constexpr double close_enough = 1e-5;               // the gap to the dual bound, as a share of it
constexpr std::size_t paired_moves = 150;
constexpr std::size_t checked_candidates = 8;

/// The price of an excess of risk, in multiples of the dual price. Low ones let a descent cut across plans
/// that miss the risks, and high ones bring it back.
constexpr std::array penalties{2.0, 30.0, 1e4};

/// One move (given twice) or two, and the merit that adding their changes predicts.
struct Candidate {
    double merit = 0;
    const Move* first = nullptr;
    const Move* second = nullptr;
};

/// The boundaries of the dual prices and of ever wider rings around them, each once.
std::vector<Boundary> boundaries_around(Prices prices, const RiskPoints& risks, int cap) {
    std::vector<Boundary> boundaries{cheapest_boundary(prices, risks, cap)};
    for (const double factor : {1.02, 1.1, 1.4, 2.5, 10.0}) {
        for (const double on_alpha : {factor, 1.0, 1 / factor}) {
            for (const double on_beta : {factor, 1.0, 1 / factor}) {
                Boundary next =
                    cheapest_boundary({prices.alpha * on_alpha, prices.beta * on_beta}, risks, cap);
                if (std::ranges::find(boundaries, next) == boundaries.end()) {
                    boundaries.push_back(std::move(next));
                }
            }
        }
    }
    return boundaries;
}

class BoundarySearch {
public:
    BoundarySearch(const RiskPoints& risks, const DualBound& dual) : risks_(risks), dual_(dual) {}

    std::optional<Stages> run(const std::vector<Boundary>& starts) {
        for (const Boundary& start : starts) evaluate(start);
        const std::int64_t work_limit = std::max(least_work, least_passes * states_in(starts.front()));
        for (const Boundary& start : starts) {
            const bool far_off = best_cost_ > 1.01 * dual_.cost;
            if (work_ >= work_limit + (far_off ? extra_work : 0)) break;
            // The share keeps one slow start from using up the work of all.
            stop_at_ = work_ + work_limit / 3;
            Boundary boundary = start;
            for (const double penalty : penalties) descend(boundary, penalty);
            boundary = start;
            descend(boundary, penalties.back());
        }
        if (!best_) return std::nullopt;
        stop_at_ = work_ + work_limit / 3;
        Boundary polished = *best_;
        descend(polished, penalties.back());
        return stages_of(*best_);
    }

private:
    /// Also keeps the best plan seen.
    Figures evaluate(const Boundary& boundary) {
        work_ += states_in(boundary);
        const Figures figures = figures_of(boundary, risks_);
        if (figures.meet(risks_) && figures.cost < best_cost_) {
            best_ = boundary;
            best_cost_ = figures.cost;
        }
        return figures;
    }

    void descend(Boundary& boundary, double penalty) {
        // A risk that the dual leaves free still needs a price, or nothing would keep it within its limit.
        const double least_price = 0.02 * dual_.cost;
        excess_prices_ = {penalty * std::max(dual_.prices.alpha, least_price) / risks_.alpha,
                          penalty * std::max(dual_.prices.beta, least_price) / risks_.beta};
        Figures figures = evaluate(boundary);
        while (work_ < stop_at_ && best_cost_ > dual_.cost * (1 + close_enough)) {
            if (!take_step(boundary, figures)) return;
        }
    }

    double merit(const Figures& figures) const {
        return figures.cost + excess_prices_.alpha * std::max(figures.alpha - risks_.alpha, 0.0) +
               excess_prices_.beta * std::max(figures.beta - risks_.beta, 0.0);
    }

    /// Two moves interact, so a candidate is taken only if its exact figures bear the prediction out.
    bool take_step(Boundary& boundary, Figures& figures) {
        std::vector<Move> moves = local_moves(boundary, risks_);
        work_ += 6 * states_in(boundary);
        for (const Candidate& candidate : promising_candidates(moves, figures)) {
            Boundary trial = boundary;
            trial[candidate.first->shots] = candidate.first->limits;
            trial[candidate.second->shots] = candidate.second->limits;
            const Figures exact = evaluate(trial);
            if (merit(exact) < merit(figures) * (1 - 1e-12)) {
                boundary = std::move(trial);
                figures = exact;
                return true;
            }
        }
        return false;
    }

    /// The best few pairs and the best single move, best first. Reorders `moves`.
    std::vector<Candidate> promising_candidates(std::vector<Move>& moves, const Figures& figures) {
        // Pairs are drawn from the moves that trade shots for risk at the best rate.
        const auto loss_rate = [&](const Move& move) {
            const Figures& change = move.change;
            const Figures size{std::abs(change.cost), std::abs(change.alpha), std::abs(change.beta)};
            return priced_cost(change, dual_.prices, risks_) /
                   (priced_cost(size, dual_.prices, risks_) + 1e-300);
        };
        if (moves.size() > paired_moves) std::ranges::stable_sort(moves, {}, loss_rate);
        const std::size_t paired = std::min(moves.size(), paired_moves);
        work_ += static_cast<std::int64_t>(paired * paired + 50 * moves.size());

        std::vector<Candidate> candidates;
        const auto add = [&](const Candidate& candidate) {
            candidates.insert(std::ranges::upper_bound(candidates, candidate.merit, {}, &Candidate::merit),
                              candidate);
        };
        Candidate single{.merit = merit(figures)};
        double to_beat = single.merit;
        for (std::size_t i = 0; i < moves.size(); ++i) {
            const Figures moved = figures + moves[i].change;
            if (merit(moved) < single.merit) single = {merit(moved), &moves[i], &moves[i]};
            for (std::size_t j = i + 1; j < paired; ++j) {
                const double predicted = merit(moved + moves[j].change);
                if (!(predicted < to_beat) || moves[i].shots == moves[j].shots) continue;
                add({predicted, &moves[i], &moves[j]});
                if (candidates.size() < checked_candidates) continue;
                candidates.resize(checked_candidates);
                to_beat = candidates.back().merit;
            }
        }
        if (single.first != nullptr) add(single);
        return candidates;
    }

    RiskPoints risks_;
    DualBound dual_;
    Prices excess_prices_;  // for a whole unit of probability
    std::int64_t work_ = 0;
    std::int64_t stop_at_ = 0;
    std::optional<Boundary> best_;
    double best_cost_ = infinity;
};

}  // namespace

std::optional<DesignedPlan> near_optimal_plan(const RiskPoints& risks, int cap, const DualBound& dual,
                                              const std::vector<DesignedPlan>& rivals) {
    std::vector<Boundary> starts = boundaries_around(dual.prices, risks, cap);
    for (const DesignedPlan& rival : rivals) starts.push_back(boundary_of(rival.stages, cap));
    std::optional<DesignedPlan> best;
    if (const auto stages = BoundarySearch(risks, dual).run(starts)) best = designed_plan(*stages, risks);
    // The same plan in merged stages rounds differently, and must not look dearer than its rival.
    for (const DesignedPlan& rival : rivals) {
        if (best && best->cost() <= rival.cost()) continue;
        best = rival;
        best->stages = merged_stages(trimmed_stages(rival.stages));
    }
    return best;
}

}  // namespace guardsim
