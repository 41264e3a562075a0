#include "sim/engine/fitter.hpp"

#include <algorithm>

#include "sim/estimators/maximum_likelihood.hpp"

namespace guardsim {
namespace {

// A fit that only aims the next shot stops at an error near 1e-6 sd, or in a long log up to 1e-4 sd: far
// inside any rig's precision.
constexpr double last_step = 1e-2;

}  // namespace

Fitter::Fitter(Batch& batch, int depth)
    : batch_(batch), fits_(kernel::blocks_for(batch_size)), aims_(fits_.size()) {
    batch.shots.keep_shots(depth);
    for (Run& run : batch.runs) {
        run.progress.log = ShotLog(batch.shots, run.slot);
        fits_[block_of(run)].shots = aims_[block_of(run)].shots = batch.shots.rows_of(run.slot);
    }
}

void Fitter::fit(std::span<Asked<Fit>> askers) {
    Slots fitted;
    for (const auto& [run, request] : askers) {
        if (!run->progress.log.summary().has_fit()) continue;
        fitted.add(run->slot);
        kernel::FitBlock& block = fits_[block_of(*run)];
        const std::size_t lane = lane_of(*run);
        if (!(block.slope[lane] > 0))
            start_lane(block, lane, first_guess(Link::probit, run->progress.log.summary()));
        block.rows[lane] = run->progress.log.size();
        block.wanted[lane] = 1;
    }
    kernel::fit_probit_roughly(fits_, last_step);
    refit_narrow_overlaps(fitted);
    for (const auto& [run, request] : askers) {
        if (!fitted.has(run->slot)) continue;
        kernel::FitBlock& block = fits_[block_of(*run)];
        const std::size_t lane = lane_of(*run);
        if (!has_converged(block, lane)) {
            std::vector<ShotGroup> groups;
            run->progress.log.copy_to(groups);
            Line line = fit_surely(Link::probit, groups);
            line.slope =
                std::max(line.slope, 1e-12 / run->progress.log.summary().range());  // zero, to rounding
            start_lane(block, lane, line);
            block.wanted[lane] = 0;
        }
        run->progress.reply.fit = line_in(block, lane).curve(normal_family);
    }
}

void Fitter::refit_narrow_overlaps(Slots slots) {
    constexpr double narrow = 0.02;  // sd
    bool has_any = false;
    for (const std::size_t slot : slots) {
        const Run& run = batch_.runs[slot];
        kernel::FitBlock& block = fits_[block_of(run)];
        const std::size_t lane = lane_of(run);
        if (has_converged(block, lane) && -run.progress.log.summary().gap() * block.slope[lane] > narrow)
            continue;
        block.wanted[lane] = 1;
        block.rows_summed[lane] = 0;
        has_any = true;
    }
    if (has_any) kernel::fit(Link::probit, fits_, last_step / 20);  // a step misleads more in the tails
}

void Fitter::aim(std::span<const Asked<ShootDOptimal>> askers, Volleys& volleys) {
    for (kernel::AimBlock& block : aims_) block.rows.fill(0);
    for (const auto& [run, request] : askers) {
        kernel::AimBlock& block = aims_[block_of(*run)];
        const std::size_t lane = lane_of(*run);
        block.rows[lane] = run->progress.log.size();
        block.mean[lane] = request.mean;
        block.sd[lane] = request.sd;
    }
    kernel::aim_d_optimal(aims_);
    for (const auto& [run, request] : askers)
        volleys.add(run->slot, {aims_[block_of(*run)].level[lane_of(*run)]});
}

void Fitter::fill_samples(Slots slots, std::span<Sample> samples) const {
    kernel::LevelBlock block;
    for (const std::size_t slot : slots) {
        const Run& run = batch_.runs[slot];
        const std::size_t lane = lane_of(run);
        if (block.shots != batch_.shots.rows_of(slot)) {
            block.shots = batch_.shots.rows_of(slot);
            std::copy_n(&batch_.shots.sizes()[slot - lane], kernel::lane_count, block.rows.begin());
            kernel::count_by_level(block);
        }
        const ShotLog& log = run.progress.log;
        Sample& sample = samples[slot];
        if (const auto found = static_cast<std::size_t>(block.found[lane]);
            found <= kernel::LevelBlock::most_levels) {
            sample.groups.resize(found);
            for (std::size_t k = 0; k < found; ++k)
                sample.groups[k] = {block.levels[k][lane], block.counts[k][lane], block.failures[k][lane]};
        } else {
            log.copy_to(sample.groups);
        }
        const auto side = [&](std::size_t outcome, int count) {
            return ShotSummary::Side{static_cast<double>(count), block.sums[outcome][lane],
                                     block.lowest[outcome][lane], block.highest[outcome][lane]};
        };
        sample.summary = {side(0, log.size() - log.failures()), side(1, log.failures())};
        const Line line = line_in(fits_[block_of(run)], lane);
        sample.last_fit = line.slope > 0 ? std::optional(line.curve(normal_family)) : std::nullopt;
    }
}

}  // namespace guardsim
