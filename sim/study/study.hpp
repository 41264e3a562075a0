// A study is every plan at every sweep point. One plan at one point is a cell; cells count point by point.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "sim/tally/figures.hpp"

namespace guardsim {

struct Study {
    std::uint64_t seed = 1;
    std::int64_t replications = 0;
    std::size_t points = 1;
    std::vector<PlanShape> plans;
    std::vector<double> costs;  // of each plan: the most that replication_cost gives at any point
    std::function<Experiment(std::size_t point, std::size_t plan)> experiment;  // safe on any thread

    std::size_t cells() const { return points * plans.size(); }
    const PlanShape& shape_of(std::size_t cell) const { return plans[cell % plans.size()]; }
    std::size_t figures_per_point() const;
    /// The most tests of estimating plans that are walked for one cell's exact figures.
    double exact_limit() const;
};

/// Rough nanoseconds. It sizes the pieces of work and weighs the progress bar, and changes no figure.
double replication_cost(const Plan& plan);

/// Every shard takes the same share of every cell, so shards are balanced whatever the plans cost.
struct Shard {
    std::int64_t index = 0;  // from 0
    std::int64_t count = 1;

    bool is_whole() const { return count == 1; }
    bool operator==(const Shard&) const = default;
};

/// The work done so far, which is always the cells before `cell` and a first part of that one.
struct StudyState {
    std::size_t cell = 0;
    std::int64_t replications_done = 0;  // of that cell
    std::string open_tally;              // of those replications
    std::vector<Figure> open_figures;    // its exact values

    std::vector<Figure> figures;  // of the finished cells, each in the order of for_each_figure
    std::string tallies;          // of the finished cells, if the run is a shard

    bool is_finished(const Study& study) const { return cell == study.cells(); }
};

struct StudyProgress {
    double share = 0;         // of this shard's work, earlier runs included
    double replications = 0;  // simulated by this call
};

struct StudyControl {
    int threads = 0;  // 0: all that this process may use
    Shard shard;
    const std::atomic<bool>* stop = nullptr;
    std::chrono::duration<double> save_interval{30};
    // These two are called on one thread at a time.
    std::function<void(const StudyState&)> save;
    std::function<void(const StudyProgress&)> report;
};

/// Goes on from `state` until the study is finished or `stop` is set.
void run_study(const Study& study, const StudyControl& control, StudyState& state);

/// Adds one finished shard to `merged`, which starts empty. The order makes no difference.
void merge_shard(const Study& study, const StudyState& shard, StudyState& merged);

/// Computes the figures of `merged` from its tallies, and frees those.
void finish_merge(const Study& study, StudyState& merged);

}  // namespace guardsim
