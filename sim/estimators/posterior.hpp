// The posterior of a curve's median and sd. It serves the limits, the estimators, the uncertain guard and the
// plan `bayes`.
//
// It is a table of rows, evenly spaced in the logarithm of the sd. In each row the likelihood is log-concave
// in the median, and has a grid of its own. Every grid follows its own peak, so the error does not depend on
// how many shots there are, or on whether their outcomes overlap.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "sim/estimators/estimator.hpp"
#include "sim/estimators/tabulated_density.hpp"
#include "sim/kernel/posterior.hpp"

namespace guardsim {

/// Why these shots leave the posterior improper; empty if they do not.
std::string_view posterior_obstacle(const Family& family, std::span<const ShotGroup> groups,
                                    const Prior& prior);

/// The prior with its defaults filled in for these shots. A logarithmic family bounds the sd of the
/// logarithm, which is these bounds over the level halfway between the lowest failure and the highest pass.
Prior settled_prior(const Family& family, std::span<const ShotGroup> groups, Prior prior);

/// Takes together the shots of one outcome that lie within `width`, at their mean level.
std::vector<ShotGroup> pooled(std::span<const ShotGroup> groups, double width);

class Posterior {
public:
    static constexpr Resolution for_figures{0.42, 1023};
    static constexpr Resolution for_stopping{0.8, 63};
    static constexpr Resolution for_aiming{1.6, 31, 15, 1};  // which needs averages alone

    /// There must be no obstacle. It is accurate for quantiles of the curve from `tail` to 1 − `tail`.
    Posterior(const Family& family, std::span<const ShotGroup> groups, const Prior& prior, double tail,
              const Resolution& resolution = for_figures);

    /// Much cheaper than starting again. The bounds of the sd stay as they were.
    void add_shot(double level, bool failed);

    /// False if a grid could not be settled, which takes levels or bounds far outside any test.
    bool is_settled() const { return is_settled_; }

    /// The chance that the level at which this share of specimens fails is below `level`.
    double chance_below(double failure_probability, double level) const;
    /// Its inverse.
    double level_quantile(double failure_probability, double chance) const;
    double sd_quantile(double chance) const;
    /// With the median of the medians, and the median scale.
    Curve central_curve() const;
    /// Whether the shots leave room for an sd above its upper bound, so that the bound shapes the answer.
    bool leans_on_sd_max() const;

    /// From two uniform draws. The first alone sets the scale.
    Curve draw(double first, double second) const;
    /// A quadrature rule for smooth functions of the curve. Its weights sum to 1.
    void list_curves(std::vector<WeightedCurve>& curves) const;

private:
    /// The density of the median, at one scale. Both are on the family's scale.
    struct Row {
        double scale;
        TabulatedDensity medians;
        bool is_settled;
        double weight;  // its share of the mass
    };

    TabulatedDensity::AddLogs likelihood(double scale, std::span<const kernel::SignedShots> shots) const;
    Row make_row(double scale, const Window& guess) const;
    /// Makes the rows for the table's nodes, and adds their log masses.
    void make_rows(const TabulatedDensity& table, std::span<kernel::Lanes> logs);
    Window guess_window(double scale) const;
    void settle_scales();
    /// By how many sds of the median a quantile of the curve moves from one row to the next, at most.
    double greatest_shift() const;
    /// A level, and the logarithm of a logarithmic family's sd, are each the median plus a function of the
    /// scale.
    struct Component {
        const TabulatedDensity* medians;
        double weight;
        double offset;
    };
    std::vector<Component> level_mixture(double failure_probability) const;
    std::vector<Component> log_sd_mixture() const;
    /// The chance that such a sum is below x; and its inverse.
    static double chance_of_sum(std::span<const Component> mixture, double x);
    static double quantile_of_sum(std::span<const Component> mixture, double chance);
    double scale_quantile(double chance) const;
    Curve curve(double median, double scale) const;

    Family family_;
    Resolution resolution_;
    double median_eta_;
    double reach_;  // the farthest |η| from the median that will be asked for
    std::vector<kernel::SignedShots> shots_;
    Window median_bounds_;
    Window log_scale_bounds_;
    TabulatedDensity log_scales_;  // unused if the sd is known, and there is one row
    std::vector<Row> rows_;
    bool is_settled_ = false;
};

}  // namespace guardsim
