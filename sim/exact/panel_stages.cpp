// Panels are independent, and so are the shots on one panel once its effect is given. So the distribution of
// the failures so far is carried through a panel for each value of the effect, and then averaged.
#include "sim/exact/panel_stages.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace guardsim {
namespace {

class PanelWalk {
public:
    PanelWalk(std::span<const Stage> stages, const Rig& rig, const Target& target, double aimed,
              const Circumstances& given, WorkBudget& budget)
        : rig_(rig), guard_(*target.guard), aimed_(aimed), given_(given), budget_(budget) {
        for (const Stage& stage : stages) {
            ending_at_.resize(ending_at_.size() + stage.shots);
            ending_at_.back() = &stage;
            most_ = std::max(most_, stage.reject == Stage::never_reject ? stage.accept + 1 : stage.reject);
        }
        hits_ = std::min(target.shots_per_panel, static_cast<int>(ending_at_.size()));
    }

    OperatingPoint run() {
        OperatingPoint point;
        for (; fired_ < std::ssize(ending_at_) && !open_.empty(); fired_ += hits_) {
            open_ = over_panel_effect();
            const int panels = fired_ / hits_ + 1;
            for (Branch* ended : {&point.rejected, &point.accepted}) {
                const auto sums = std::span(open_).last(3);
                *ended += {sums[0], sums[1], sums[2], sums[0] * panels};
                open_.resize(open_.size() - 3);
            }
            while (!open_.empty() && open_.back() == 0) open_.pop_back();
            const auto first = std::ranges::find_if(open_, [](double p) { return p > 0; });
            fewest_ += static_cast<int>(first - open_.begin());
            open_.erase(open_.begin(), first);
        }
        return point;
    }

    /// After `run`, the probabilities of 0, 1, ... failures among the tests that have no verdict.
    std::vector<double> left_open() const {
        std::vector<double> all(fewest_);
        all.insert(all.end(), open_.begin(), open_.end());
        return all;
    }

private:
    std::vector<double> over_panel_effect() {
        if (guard_.panel_correlation == 0) return through_panel(0);
        if (guard_.panel_correlation < 1 || rig_.velocity_sd > 0 || rig_.angle_sd > 0)
            return normal_expectations([&](double effect) { return through_panel(effect); });

        // All shots on the panel meet one resistance. Their chances are constant between these quantiles.
        std::vector<double> edges{0, 1};
        for (int hit = 0; hit < hits_; ++hit) {
            for (const double factor : {1.0, rig_.miss_factor}) {
                edges.push_back(guard_.failure_probability(
                    aimed_ * (1 + given_.bias) / (strength_at(hit) * factor), given_.lot_shift));
            }
        }
        std::ranges::sort(edges);
        std::vector<double> sum;
        for (std::size_t i = 1; i < edges.size(); ++i) {
            const double width = edges[i] - edges[i - 1];
            if (width < 1e-15) continue;
            const std::vector<double> values = through_panel(normal_quantile(edges[i - 1] + width / 2));
            sum.resize(values.size());
            for (std::size_t k = 0; k < sum.size(); ++k) sum[k] += width * values[k];
        }
        return sum;
    }

    /// What is still open after the next panel, and then the probability, shots and squared shots of the
    /// tests that it accepts and of those that it rejects.
    std::vector<double> through_panel(double effect) {
        const std::vector<double>& chances = chances_given(effect);
        const int width = std::min(static_cast<int>(open_.size()) + hits_, most_ - fewest_ + 1);
        budget_.spend(60 + 2.0 * hits_ * width);
        std::vector<double> open(width + 6);
        std::ranges::copy(open_, open.begin());
        const auto close = [&](int index, std::size_t sums, double shots) {
            for (const double power : {1.0, shots, shots * shots}) open[sums++] += power * open[index];
            open[index] = 0;
        };
        for (int hit = 0; hit < hits_ && fired_ + hit < std::ssize(ending_at_); ++hit) {
            for (int i = width - 2; i >= 0; --i) {  // the last entry keeps all that reach it
                const double failing = open[i] * chances[hit];
                open[i + 1] += failing;
                open[i] -= failing;
            }
            const Stage* const stage = ending_at_[fired_ + hit];
            for (int i = 0; stage != nullptr && i < width; ++i) {
                if (fewest_ + i <= stage->accept) close(i, width, fired_ + hit + 1);
                if (fewest_ + i >= stage->reject) close(i, width + 3, fired_ + hit + 1);
            }
        }
        return open;
    }

    /// Of a failure, at each hit.
    const std::vector<double>& chances_given(double effect) {
        std::vector<double>& chances = chances_[effect];
        for (int hit = static_cast<int>(chances.size()); hit < hits_; ++hit) {
            Circumstances now = given_;
            now.strength = strength_at(hit);
            if (guard_.panel_correlation > 0) now.panel_effect = effect;
            chances.push_back(hit > 0 && guard_.hit_factor == 1
                                  ? chances.front()
                                  : paid_failure_probability(rig_, guard_, aimed_, now, budget_));
        }
        return chances;
    }

    double strength_at(int hit) const { return given_.strength * guard_.strength_after(hit); }

    const Rig& rig_;
    const Guard& guard_;
    double aimed_;
    Circumstances given_;
    WorkBudget& budget_;
    std::vector<const Stage*> ending_at_;  // for each shot, the stage that it completes, if any
    int hits_ = 1;                         // on a panel
    int most_ = 0;                         // this many failures or more are all alike to the plan
    std::map<double, std::vector<double>> chances_;

    int fired_ = 0;
    int fewest_ = 0;
    std::vector<double> open_{1.0};  // open_[i]: no verdict yet, with fewest_ + i failures
};

}  // namespace

double paid_failure_probability(const Rig& rig, const Guard& guard, double aimed, const Circumstances& given,
                                WorkBudget& budget) {
    constexpr double nodes = 250;  // of one integral over scatter
    budget.spend(80 * (rig.misses() ? 2 : 1) * (rig.velocity_sd > 0 ? nodes : 1) *
                 (rig.angle_sd > 0 ? nodes : 1));
    const double probability = rig.failure_probability(guard, aimed, given);
    if (std::isnan(probability)) throw NoExactFigures();
    return probability;
}

OperatingPoint operating_point_on_panels(std::span<const Stage> stages, const Rig& rig, const Target& target,
                                         double aimed, const Circumstances& given, WorkBudget& budget) {
    return PanelWalk(stages, rig, target, aimed, given, budget).run();
}

std::vector<double> failure_counts_on_panels(int shots, const Rig& rig, const Target& target, double aimed,
                                             const Circumstances& given, WorkBudget& budget) {
    const Stage undeciding{shots, Stage::never_accept, shots + 1};
    PanelWalk walk({&undeciding, 1}, rig, target, aimed, given, budget);
    walk.run();
    return walk.left_open();
}

}  // namespace guardsim
