#include "sim/engine/fitter.hpp"

#include <algorithm>

#include "sim/estimators/maximum_likelihood.hpp"

namespace guardsim {
namespace {

// A fit that only aims the next shot stops at an error near 1e-6 sd, far inside any rig's precision.
constexpr double last_step = 1e-2;

}  // namespace

Fitter::Fitter(std::span<Run> runs, int depth)
    : first_(runs.data()),
      depth_(depth),
      rows_(kernel::blocks_for(runs.size()) * depth_),
      fits_(kernel::blocks_for(runs.size())),
      aims_(fits_.size()) {
    for (std::size_t block = 0; block < fits_.size(); ++block) {
        fits_[block].shots = aims_[block].shots = &rows_[block * depth_];
    }
    for (Run& run : runs) run.progress.log = ShotLog(&rows_[block_of(run) * depth_], lane_of(run));
}

void Fitter::fit(std::span<Asked<Fit>> askers) {
    const auto without_fit = std::ranges::partition(
        askers, [](const Asked<Fit>& asker) { return asker.run->progress.log.summary().has_fit(); });
    askers = askers.first(askers.size() - without_fit.size());
    for (const auto& [run, request] : askers) {
        kernel::FitBlock& block = fits_[block_of(*run)];
        const std::size_t lane = lane_of(*run);
        if (!(block.slope[lane] > 0))
            start_lane(block, lane, first_guess(Link::probit, run->progress.log.summary()));
        block.rows[lane] = run->progress.log.size();
        block.wanted[lane] = 1;
    }
    kernel::fit(Link::probit, fits_, last_step);
    for (const auto& [run, request] : askers) {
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

void Fitter::aim(std::span<const Asked<ShootDOptimal>> askers, BatchList<Asked<Shoot>>& volleys) {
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
        volleys.add({run, {aims_[block_of(*run)].level[lane_of(*run)]}});
}

void Fitter::fill_samples(std::span<Sample> samples) const {
    kernel::LevelBlock block;
    for (std::size_t i = 0; i < samples.size(); ++i) {
        const Run& run = first_[i];
        const std::size_t lane = lane_of(run);
        if (lane == 0) {
            block.shots = fits_[block_of(run)].shots;
            for (std::size_t k = 0; k < kernel::lane_count; ++k)
                block.rows[k] = i + k < samples.size() ? first_[i + k].progress.log.size() : 0;
            kernel::count_by_level(block);
        }
        Sample& sample = samples[i];
        if (const auto found = static_cast<std::size_t>(block.found[lane]);
            found <= kernel::LevelBlock::most_levels) {
            sample.groups.resize(found);
            for (std::size_t k = 0; k < found; ++k)
                sample.groups[k] = {block.levels[k][lane], block.counts[k][lane], block.failures[k][lane]};
            sample.summary = ShotSummary(sample.groups);
        } else {
            run.progress.log.copy_to(sample.groups);
            sample.summary = run.progress.log.summary();
        }
        const Line line = line_in(fits_[block_of(run)], lane);
        sample.last_fit = line.slope > 0 ? std::optional(line.curve(normal_family)) : std::nullopt;
    }
}

}  // namespace guardsim
