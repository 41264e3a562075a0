// The probit, logit, log-probit and Weibull estimators.
#include "sim/estimators/maximum_likelihood.hpp"

#include <algorithm>
#include <cmath>

#include "sim/estimators/limits.hpp"
#include "sim/estimators/posterior_estimates.hpp"

namespace guardsim {

using kernel::lane_count;

Line first_guess(Link link, const ShotSummary& summary) {
    const double overlap = -summary.gap();
    const double sd = std::max(overlap, std::sqrt(overlap * summary.trend()));
    return {summary.midpoint(), 0, (link == Link::logit ? 1.7 : 1) / sd};
}

void start_lane(kernel::FitBlock& block, std::size_t lane, const Line& line) {
    block.origin[lane] = line.origin;
    block.intercept[lane] = line.intercept;
    block.slope[lane] = line.slope;
    block.rows_summed[lane] = 0;
}

Line fit_surely(Link link, std::span<const ShotGroup> groups) {
    const Line start = first_guess(link, ShotSummary(groups));
    return climb(Likelihood(link, false, groups, start.origin), start).line;
}

namespace {

constexpr double last_step = 5e-4;  // leaves an error near 1e-10 sd

/// Why there is no fit, judged on the data alone; empty if there is one.
std::string_view obstacle(const ShotSummary& summary) {
    if (summary.has_fit()) return {};
    if (!summary.has_both_outcomes()) return missing_outcome(summary);
    if (!summary.overlaps()) return "no pass lies above a failure, so a step fits better than any curve";
    return "the failures do not lie above the passes on average";
}

/// Returns the number of rows used.
std::size_t write_lane(const Sample& sample, kernel::ShotRow* rows, std::size_t lane) {
    std::size_t count = 0;
    const auto add_row = [&](double level, double weight) {
        rows[count].level[lane] = level;
        rows[count++].weight[lane] = weight;
    };
    if (sample.has_single_shots()) {
        for (const ShotGroup& shot : sample.groups) add_row(shot.level, shot.failures - shot.passes());
        return count;
    }
    for (const ShotGroup& group : sample.groups) {
        if (group.failures > 0) add_row(group.level, group.failures);
        if (group.passes() > 0) add_row(group.level, -group.passes());
    }
    return count;
}

/// Moves each start so near to the maximum that one step with the dear, exact probit is mostly enough.
void come_close(std::span<kernel::FitBlock> blocks) {
    kernel::fit_probit_roughly(blocks, 0.05);
    for (kernel::FitBlock& block : blocks) {
        block.wanted = block.rows;
        block.rows_summed = {};
    }
}

void fit_all(const Family& family, std::span<const Sample> samples, const EstimatorSettings& settings,
             std::span<Estimate> estimates) {
    std::size_t depth = 1;
    for (const Sample& sample : samples) {
        const auto shots = static_cast<std::size_t>(sample.summary.passes() + sample.summary.failures());
        depth = std::max(depth, std::min(shots, 2 * sample.groups.size()));
    }
    std::vector<kernel::FitBlock> blocks(kernel::blocks_for(samples.size()));
    std::vector<kernel::ShotRow> rows(blocks.size() * depth);
    std::vector<Sample> logarithms(family.logarithmic ? samples.size() : 0);
    const std::span<const Sample> scaled = family.logarithmic ? logarithms : samples;

    for (std::size_t i = 0; i < samples.size(); ++i) {
        if (family.logarithmic) logarithms[i] = Sample::of(on_scale(samples[i].groups, true));
        const Sample& sample = scaled[i];
        const bool impossible = family.logarithmic && samples[i].summary.lowest_failure() <= 0;
        estimates[i].missing =
            impossible ? "a failure at a level of zero or less has no logarithm" : obstacle(sample.summary);
        if (!estimates[i].exists()) continue;

        kernel::FitBlock& block = blocks[i / lane_count];
        const std::size_t lane = i % lane_count;
        kernel::ShotRow* const block_rows = &rows[i / lane_count * depth];
        block.shots = block_rows;
        block.rows[lane] = static_cast<double>(write_lane(sample, block_rows, lane));
        block.wanted[lane] = 1;
        Line start = first_guess(family.link, sample.summary);
        if (sample.last_fit && family.link == Link::probit) {
            start.slope = 1 / sample.last_fit->scale;
            start.intercept = (start.origin - sample.last_fit->location) * start.slope;
        }
        start_lane(block, lane, start);
    }

    if (family.link == Link::probit) come_close(blocks);
    kernel::fit(family.link, blocks, last_step);

    const LineReader reader(family, settings);
    for (std::size_t i = 0; i < samples.size(); ++i) {
        const kernel::FitBlock& block = blocks[i / lane_count];
        const std::size_t lane = i % lane_count;
        if (!estimates[i].exists()) {
            estimates[i] = Estimate::none(estimates[i].missing);
            continue;
        }
        const Line line =
            has_converged(block, lane) ? line_in(block, lane) : fit_surely(family.link, scaled[i].groups);
        estimates[i] = line.slope > 0 ? reader.read(line, scaled[i].groups)
                                      : Estimate::none("the fitted slope is zero, to rounding");
    }
    if (settings.limits != LimitMethod::posterior) return;
    for (std::size_t i = 0; i < samples.size(); ++i)
        add_posterior_limits(family, samples[i], settings, estimates[i]);
}

}  // namespace

void probit(std::span<const Sample> samples, const EstimatorSettings& settings,
            std::span<Estimate> estimates) {
    fit_all(normal_family, samples, settings, estimates);
}

void logit(std::span<const Sample> samples, const EstimatorSettings& settings,
           std::span<Estimate> estimates) {
    fit_all(logistic_family, samples, settings, estimates);
}

void log_probit(std::span<const Sample> samples, const EstimatorSettings& settings,
                std::span<Estimate> estimates) {
    fit_all(lognormal_family, samples, settings, estimates);
}

void weibull(std::span<const Sample> samples, const EstimatorSettings& settings,
             std::span<Estimate> estimates) {
    fit_all(weibull_family, samples, settings, estimates);
}

}  // namespace guardsim
