// Unweighted least squares of the normal curve on the share that failed in each bin (Uhlmann et al. 2023).
#include <algorithm>
#include <cmath>
#include <utility>

#include "sim/estimators/estimator.hpp"
#include "sim/kernel/least_squares.hpp"

namespace guardsim {
namespace {

struct Bin {
    double level;
    double share;
};

std::vector<Bin> make_bins(const Sample& sample, const EstimatorSettings& settings) {
    std::vector<ShotGroup> groups = sample.sorted();
    const double shots = sample.summary.passes() + sample.summary.failures();
    const bool levels_repeat = 2 * static_cast<double>(groups.size()) <= shots;
    if (!settings.already_binned && groups.size() > 1 && (settings.bin_width || !levels_repeat)) {
        constexpr double default_bins = 7;  // as many as the paper kept
        const double width = settings.bin_width.value_or(sample.summary.range() / default_bins);
        const double edge = settings.bin_width ? 0 : sample.summary.lowest();
        for (ShotGroup& group : groups) {
            const double index = std::floor((group.level - edge) / width + 1e-9);
            group.level =
                edge + width * (0.5 + (settings.bin_width ? index : std::min(index, default_bins - 1)));
        }
    }
    // The levels still rise, so the groups of a bin stand together.
    std::vector<Bin> bins;
    for (auto group = groups.begin(); group != groups.end();) {
        ShotGroup bin{group->level, 0, 0};
        for (; group != groups.end() && group->level == bin.level; ++group)
            bin = {bin.level, bin.shots + group->shots, bin.failures + group->failures};
        if (bin.shots >= settings.min_count) bins.push_back({bin.level, bin.failures / bin.shots});
    }
    return bins;
}

struct Degenerate {
    double error;
    double step_level;  // where the best step stands
};

/// The least squared error of the curves that are no fit: a flat line, or a step. A step can take any
/// value at the bin on which it stands.
Degenerate best_degenerate(const std::vector<Bin>& bins) {
    double mean = 0;
    double above = 0;
    for (const Bin& bin : bins) {
        mean += bin.share / static_cast<double>(bins.size());
        above += (1 - bin.share) * (1 - bin.share);
    }
    double flat = 0;
    double step = infinity;
    double step_level = 0;
    double below = 0;
    for (const Bin& bin : bins) {
        flat += (bin.share - mean) * (bin.share - mean);
        above -= (1 - bin.share) * (1 - bin.share);
        if (below + above < step) step_level = bin.level;
        step = std::min(step, below + above);
        below += bin.share * bin.share;
    }
    return {std::min(flat, step), step_level};
}

/// A sample's bins, on a scale on which they span 1.
struct Binned {
    std::vector<Bin> bins;
    double origin = 0;
    double range = 0;
    double closest = 1;  // of two bins
    Degenerate degenerate{};

    explicit Binned(std::vector<Bin> its_bins) : bins(std::move(its_bins)) {
        if (bins.size() < 2) return;
        origin = (bins.front().level + bins.back().level) / 2;
        range = bins.back().level - bins.front().level;
        for (Bin& bin : bins) bin.level = (bin.level - origin) / range;
        for (std::size_t i = 1; i < bins.size(); ++i)
            closest = std::min(closest, bins[i].level - bins[i - 1].level);
        degenerate = best_degenerate(bins);
    }
};

/// For the curve Φ(intercept + slope·(level − origin)), from one start.
struct Search {
    std::size_t sample;
    double origin;  // where it starts: from afar, intercept and slope could not be told apart
    double intercept;
    double slope;
    double damping = 1e-3;
    double error = infinity;
};

/// The error can have several minima: start from a wide curve, from ever steeper ones through the best
/// step, and from a steep one wherever the shares rise through a half.
void add_starts(const Binned& binned, std::size_t sample, std::vector<Search>& searches) {
    const auto start_from = [&](double middle, double slope) {
        searches.push_back({sample, middle, 0, slope});
    };
    start_from(0, 2);
    double slope = 5;
    while (slope * binned.closest < 1 && slope < 1e9) {
        start_from(binned.degenerate.step_level, slope);
        slope *= 2.5;
    }
    constexpr int most_starts = 16;
    const std::vector<Bin>& bins = binned.bins;
    int starts = 0;
    for (std::size_t i = 1; i < bins.size() && starts < most_starts; ++i) {
        if (bins[i - 1].share > 0.5 || bins[i].share < 0.5) continue;
        ++starts;
        start_from((bins[i].level + bins[i - 1].level) / 2, 1.5 / (bins[i].level - bins[i - 1].level));
    }
}

/// Advances up to eight searches, and adds those that have not ended to `open`.
void advance(std::span<Search* const> searches, std::span<const Binned> samples, int steps,
             std::vector<kernel::BinRow>& rows, std::vector<Search*>& open) {
    kernel::SquaresBlock block;
    for (std::size_t lane = 0; lane < searches.size(); ++lane) {
        const Search& search = *searches[lane];
        const Binned& binned = samples[search.sample];
        if (rows.size() < binned.bins.size()) rows.resize(binned.bins.size());
        for (std::size_t row = 0; row < binned.bins.size(); ++row) {
            rows[row].level[lane] = binned.bins[row].level - search.origin;
            rows[row].share[lane] = binned.bins[row].share;
        }
        block.rows[lane] = static_cast<double>(binned.bins.size());
        block.steepest[lane] = 12 / binned.closest;
        block.wanted[lane] = 1;
        block.intercept[lane] = search.intercept;
        block.slope[lane] = search.slope;
        block.damping[lane] = search.damping;
    }
    block.bins = rows.data();
    kernel::descend(block, steps);
    for (std::size_t lane = 0; lane < searches.size(); ++lane) {
        Search& search = *searches[lane];
        search = {search.sample,     search.origin,       block.intercept[lane],
                  block.slope[lane], block.damping[lane], block.error[lane]};
        if (block.wanted[lane] > 0) open.push_back(&search);
    }
}

/// Some searches take far longer than others, so those still open are packed together again after each round.
void run_searches(std::span<Search> searches, std::span<const Binned> samples) {
    std::vector<Search*> open(searches.size());
    std::ranges::transform(searches, open.begin(), [](Search& search) { return &search; });
    std::vector<kernel::BinRow> rows;
    for (const int steps : {10, 8, 10, 14, 20, 30, 48, 64, 96}) {
        const std::vector<Search*> round = std::exchange(open, {});
        for (std::size_t first = 0; first < round.size(); first += kernel::lane_count)
            advance(std::span(round).subspan(first, std::min(kernel::lane_count, round.size() - first)),
                    samples, steps, rows, open);
    }
}

Estimate estimate_from(const Binned& binned, const Search* best, double ir_eta) {
    if (best == nullptr) return Estimate::none("fewer than two bins hold enough shots");
    if (best->slope <= 0 || best->error >= binned.degenerate.error - 1e-9)
        return Estimate::none("no rising curve fits the bins better than a step or a flat line");
    return Estimate::from(
        Curve::normal(binned.origin + binned.range * (best->origin - best->intercept / best->slope),
                      binned.range / best->slope),
        ir_eta);
}

}  // namespace

void binned_normal(std::span<const Sample> samples, const EstimatorSettings& settings,
                   std::span<Estimate> estimates) {
    std::vector<Binned> binned;
    binned.reserve(samples.size());
    std::vector<Search> searches;
    for (std::size_t i = 0; i < samples.size(); ++i) {
        if (binned.emplace_back(make_bins(samples[i], settings)).bins.size() >= 2)
            add_starts(binned.back(), i, searches);
    }
    run_searches(searches, binned);

    std::vector<const Search*> best(samples.size());
    for (const Search& search : searches) {
        if (best[search.sample] == nullptr || search.error < best[search.sample]->error)
            best[search.sample] = &search;
    }
    const double ir_eta = normal_quantile(settings.ir_probability);
    for (std::size_t i = 0; i < samples.size(); ++i) estimates[i] = estimate_from(binned[i], best[i], ir_eta);
}

}  // namespace guardsim
