// Likelihood with Jeffreys' penalty, which for the logit is Firth's method. It exists without overlap.
//
// The penalty rewards information, so there can be one peak for each scale on which the levels cluster:
// a flat curve that draws on the outlying shots, and a steep one through the inner ones.
#include <algorithm>
#include <cmath>

#include "sim/estimators/limits.hpp"
#include "sim/estimators/posterior_estimates.hpp"

namespace guardsim {
namespace {

/// The gap between levels where a step from passes to failures (`direction` +1) or from failures to passes
/// (−1) gets the fewest shots wrong.
struct Cut {
    double level;
    double gap;
};

Cut best_cut(std::span<const ShotGroup> levels, double direction) {
    Cut best{0, 0};
    double least = infinity;
    double wrong = 0;
    for (std::size_t i = 1; i < levels.size(); ++i) {
        wrong += direction * (levels[i - 1].failures - levels[i - 1].passes());
        if (wrong < least)
            best = {(levels[i - 1].level + levels[i].level) / 2, levels[i].level - levels[i - 1].level};
        least = std::min(least, wrong);
    }
    return best;
}

Estimate penalized_fit(const Family& family, const Sample& sample, const LineReader& reader) {
    const ShotSummary& summary = sample.summary;
    if (!summary.has_both_outcomes()) return Estimate::none(missing_outcome(summary));
    const std::vector<ShotGroup> levels = sample.sorted();
    if (levels.size() < 2) return Estimate::none("all shots are at one level");

    const double origin = best_cut(levels, 1).level;
    const Likelihood likelihood(family.link, true, levels, origin);
    const double unit = family.link == Link::logit ? 1.7 : 1;
    std::vector<Peak> peaks;
    Peak best{{}, -infinity, false};

    // Climbs from ever steeper curves, until they are steeper than the shots can tell.
    const auto search = [&](double direction) {
        const Cut cut = best_cut(levels, direction);
        const double wrong_side = direction > 0 ? -summary.gap() : 0;
        const double narrowest = std::max(cut.gap, wrong_side / 2) / 3;
        double sd = summary.range() / 2;
        for (int starts = 0; starts < 40 && sd >= narrowest; ++starts) {
            const double slope = direction * unit / sd;
            const Peak peak = climb(likelihood, {origin, slope * (origin - cut.level), slope}, peaks);
            if (peak.converged) peaks.push_back(peak);
            if (peak.converged && peak.value > best.value) best = peak;
            sd /= 2.5;
        }
    };
    search(1);
    // With a rising trend, no falling line is more likely than the best flat one.
    if (!summary.rises() || FlatLines(likelihood).bound() > best.value) search(-1);

    if (!(best.line.slope * summary.range() > 1e-7)) return Estimate::none("the best curve does not rise");
    return reader.read(best.line, likelihood, peaks);
}

void fit_all(const Family& family, std::span<const Sample> samples, const EstimatorSettings& settings,
             std::span<Estimate> estimates) {
    const LineReader reader(family, settings);
    for (std::size_t i = 0; i < samples.size(); ++i) {
        estimates[i] = penalized_fit(family, samples[i], reader);
        add_posterior_limits(family, samples[i], settings, estimates[i]);
    }
}

}  // namespace

void penalized_probit(std::span<const Sample> samples, const EstimatorSettings& settings,
                      std::span<Estimate> estimates) {
    fit_all(normal_family, samples, settings, estimates);
}

void penalized_logit(std::span<const Sample> samples, const EstimatorSettings& settings,
                     std::span<Estimate> estimates) {
    fit_all(logistic_family, samples, settings, estimates);
}

}  // namespace guardsim
