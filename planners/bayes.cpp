// Each shot goes where its outcome is expected to shrink the posterior variance of the IR most.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "planners/shot_cap.hpp"
#include "sim/estimators/posterior.hpp"

namespace guardsim {
namespace {

using kernel::lane_count;

/// Finds the level x with the greatest Cov(IR, F(x))² / (p(1 − p)), where p is the mean of F(x).
class LevelSearch {
public:
    /// `ir_z` is the normal quantile that defines the IR.
    double best_level(const Posterior& posterior, double ir_z, const Window& allowed) {
        posterior.list_curves(curves_);
        double median = 0;
        double sd = 0;
        for (const auto& [curve, weight] : curves_) {
            median += weight * curve.location;
            sd += weight * curve.scale;
        }
        double spread = 0;  // the variance of a specimen's resistance, with all that is unknown
        probits_.clear();
        for (const auto& [curve, weight] : curves_) {
            const double offset = curve.location - median;
            spread += weight * (offset * offset + curve.scale * curve.scale);
            probits_.push_back(
                {curve.location, 1 / curve.scale, weight, weight * (offset + ir_z * (curve.scale - sd))});
        }
        // The gain has a peak on each side of the median, within three of those sds.
        const double reach = 3 * std::sqrt(spread);
        const auto around = [&](double centre, double distance) {
            return Window{std::clamp(centre - distance, allowed.low, allowed.high),
                          std::clamp(centre + distance, allowed.low, allowed.high)};
        };
        const Window wide = around(median, reach);
        return peak<1>(around(peak<2>(wide), wide.width() / 24));
    }

private:
    /// The best of some evenly spaced levels, refined by the parabola through it and its neighbours.
    template <std::size_t Blocks>
    double peak(const Window& window) const {
        constexpr std::size_t count = Blocks * lane_count;
        const double step = window.width() / (count - 1);
        std::array<kernel::MixtureBlock, Blocks> blocks;
        for (std::size_t i = 0; i < count; ++i)
            blocks[i / lane_count].level[i % lane_count] = window.low + step * static_cast<double>(i);
        kernel::mix_probits(probits_, blocks);
        std::array<double, count> gains{};
        for (std::size_t i = 0; i < count; ++i) {
            const double p = blocks[i / lane_count].sum[i % lane_count];
            const double covariance = blocks[i / lane_count].other_sum[i % lane_count];
            gains[i] = covariance * covariance / std::max(p * (1 - p), 1e-9);
        }
        const auto best = static_cast<std::size_t>(std::ranges::max_element(gains) - gains.begin());
        double offset = 0;
        if (best > 0 && best + 1 < count)
            offset = (gains[best + 1] - gains[best - 1]) /
                     (2 * (2 * gains[best] - gains[best - 1] - gains[best + 1]));
        return window.low + step * (static_cast<double>(best) + offset);
    }

    std::vector<WeightedCurve> curves_;
    std::vector<kernel::WeightedProbit> probits_;
};

struct Bayes {
    Prior prior;
    Posterior before_any_shot;
    ShotCap cap;
    double ir_probability;
    double wanted;  // the required level plus the margin
    std::optional<double> stop_at;
    Window rig_range;

    struct State {
        std::optional<Posterior> posterior;  // of the levels less the guess's shift
        LevelSearch search;
    };

    void start(State& state) const { state.posterior = before_any_shot; }

    Request step(State& state, const Progress& progress) const {
        Posterior& posterior = *state.posterior;
        const double shift = progress.briefing.shift;
        if (!progress.log.empty())
            posterior.add_shot(progress.log.last().level - shift, progress.log.last().failed);
        if (!posterior.is_settled()) return End{.verdict = Verdict::undecided};
        const double aim = shift + state.search.best_level(posterior, normal_quantile(ir_probability),
                                                           {rig_range.low - shift, rig_range.high - shift});
        if (stop_at && !progress.log.empty()) {
            const double too_weak = posterior.chance_below(ir_probability, wanted - shift);
            if (std::max(too_weak, 1 - too_weak) >= *stop_at)
                return End{.verdict = too_weak < 0.5 ? Verdict::accept : Verdict::reject, .next_level = aim};
        }
        return cap.next(false, progress.log, aim);
    }

    std::string describe(const LevelUnit& unit) const {
        return fmt::format(
            "Fires {}{}, each where it should tell most about the {} point, assuming a normal curve with a "
            "median from {} to {} and {}{}{}",
            stop_at ? "up to " : "", counted(cap.shots(), "shot"), percent(ir_probability),
            unit.text(prior.median_low), unit.text(prior.median_high), prior.describe(unit),
            stop_at ? fmt::format(", stopping once it is {} sure whether that point reaches {}",
                                  percent(*stop_at), unit.text(wanted))
                    : "",
            cap.describe());
    }
};

}  // namespace

std::shared_ptr<const Procedure> bayes(PlanKeys& keys) {
    const Bracket medians = Bracket::from(keys);
    // The bracket stands in for the range tested, of which there is none before the first shot.
    const std::array<ShotGroup, 2> ends{{{medians.low, 1, 0}, {medians.high, 1, 1}}};
    Prior prior = settled_prior(normal_family, ends, keys.prior());
    prior.median_low = medians.low;
    prior.median_high = medians.high;

    const std::optional<double> stop_at =
        keys.has("stop_at") ? std::optional(keys.probability("stop_at")) : std::nullopt;
    if (stop_at && (*stop_at <= 0.5 || *stop_at > Prior::highest_confidence))
        keys.refuse("stop_at", fmt::format("must be above 0.5, and at most {}", Prior::highest_confidence));
    const Requirement& requirement = keys.requirement();
    const Bayes rule{prior,
                     Posterior(normal_family, {}, prior, requirement.ir_probability,
                               stop_at ? Posterior::for_stopping : Posterior::for_aiming),
                     ShotCap(keys, stop_at.has_value()),
                     requirement.ir_probability,
                     requirement.level + keys.margin(),
                     stop_at,
                     {keys.rig().min_level, keys.rig().max_level}};
    return make_procedure(
        rule,
        rule.cap.traits({.centre = medians.middle(), .prior = prior, .reads_margin = stop_at.has_value()}));
}

}  // namespace guardsim
