// Unweighted least squares of the normal curve on the share that failed in each bin (Uhlmann et al. 2023).
#include <algorithm>
#include <cmath>

#include "sim/estimators/estimator.hpp"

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
        groups = Sample::of(std::move(groups)).sorted();
    }
    std::vector<Bin> bins;
    for (const ShotGroup& group : groups) {
        if (group.shots >= settings.min_count) bins.push_back({group.level, group.failures / group.shots});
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

/// The curve Φ(a + b·level), its squared error, and the Gauss-Newton terms there.
struct Trial {
    double a = 0, b = 0, error = 0, ga = 0, gb = 0, haa = 0, hab = 0, hbb = 0;

    Trial(const std::vector<Bin>& bins, double intercept, double slope) : a(intercept), b(slope) {
        for (const auto [x, share] : bins) {
            const double residual = share - normal_cdf(a + b * x);
            const double density = normal_pdf(a + b * x);
            error += residual * residual;
            ga += residual * density;
            gb += residual * density * x;
            haa += density * density;
            hab += density * density * x;
            hbb += density * density * x * x;
        }
    }
};

Trial levenberg_marquardt(const std::vector<Bin>& bins, Trial best, double steepest) {
    double damping = 1e-3;
    for (int iteration = 0; iteration < 300 && best.b < steepest; ++iteration) {
        const double haa = best.haa * (1 + damping);
        const double hbb = best.hbb * (1 + damping);
        const double determinant = haa * hbb - best.hab * best.hab;
        const double da = (hbb * best.ga - best.hab * best.gb) / determinant;
        const double db = (haa * best.gb - best.hab * best.ga) / determinant;
        const double length = std::abs(da) + std::abs(db);
        if (!std::isfinite(length) || length < 1e-7) break;
        const Trial next(bins, best.a + da, best.b + db);
        const bool better = next.error < best.error;
        if (better) best = next;
        damping = better ? std::max(damping / 10, 1e-9) : std::max(damping * 10, 1e-2);
    }
    return best;
}

}  // namespace

Estimate binned_normal(const Sample& sample, const EstimatorSettings& settings) {
    std::vector<Bin> bins = make_bins(sample, settings);
    if (bins.size() < 2) return Estimate::none("fewer than two bins hold enough shots");
    const double origin = (bins.front().level + bins.back().level) / 2;
    const double range = bins.back().level - bins.front().level;
    for (Bin& bin : bins) bin.level = (bin.level - origin) / range;
    double closest = 1;
    for (std::size_t i = 1; i < bins.size(); ++i)
        closest = std::min(closest, bins[i].level - bins[i - 1].level);

    // The error can have several minima: start from a wide curve, from ever steeper ones through the best
    // step, and from a steep one wherever the shares rise through a half.
    const double steepest = 12 / closest;
    Trial best = levenberg_marquardt(bins, Trial(bins, 0, 2), steepest);
    const auto try_from = [&](double middle, double slope) {
        const Trial end = levenberg_marquardt(bins, Trial(bins, -slope * middle, slope), steepest);
        if (end.error < best.error) best = end;
    };
    const Degenerate degenerate = best_degenerate(bins);
    double slope = 5;
    while (slope * closest < 1 && slope < 1e9) {
        try_from(degenerate.step_level, slope);
        slope *= 2.5;
    }
    constexpr int most_starts = 16;
    int starts = 0;
    for (std::size_t i = 1; i < bins.size() && starts < most_starts; ++i) {
        if (bins[i - 1].share > 0.5 || bins[i].share < 0.5) continue;
        ++starts;
        try_from((bins[i].level + bins[i - 1].level) / 2, 1.5 / (bins[i].level - bins[i - 1].level));
    }
    if (best.b <= 0 || best.error >= degenerate.error - 1e-9) {
        return Estimate::none("no rising curve fits the bins better than a step or a flat line");
    }
    const Curve curve = Curve::normal(origin - range * best.a / best.b, range / best.b);
    return Estimate::from(curve, normal_quantile(settings.ir_probability));
}

}  // namespace guardsim
