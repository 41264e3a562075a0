#include "sim/estimators/posterior.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "sim/estimators/likelihood.hpp"
#include "sim/precondition.hpp"

namespace guardsim {
namespace {

using kernel::lane_count;

/// The sd of the standard curve.
double link_sd(Link link) {
    if (link == Link::probit) return 1;
    return std::numbers::pi / (link == Link::logit ? std::numbers::sqrt3 : std::sqrt(6.0));
}

double on_scale_of(const Family& family, double level) {
    if (!family.logarithmic) return level;
    return level > 0 ? std::log(level) : -infinity;
}

/// The level that turns an sd of the logarithm into one of the level.
double typical_level(const Family& family, std::span<const ShotGroup> groups) {
    if (!family.logarithmic) return 1;
    const ShotSummary summary(on_scale(groups, true));
    return std::exp(summary.has_both_outcomes() ? summary.midpoint()
                                                : (summary.lowest() + summary.highest()) / 2);
}

Window within(const Window& window, const Window& bounds) {
    const double width = std::min(window.width(), bounds.width());
    const Window cut{std::max(window.low, bounds.low), std::min(window.high, bounds.high)};
    if (cut.width() > width / 4) return cut;
    return window.low < bounds.low ? Window{bounds.low, std::min(bounds.low + width, bounds.high)}
                                   : Window{std::max(bounds.high - width, bounds.low), bounds.high};
}

}  // namespace

std::string_view posterior_obstacle(const Family& family, std::span<const ShotGroup> groups,
                                    const Prior& prior) {
    if (family.logarithmic && ShotSummary(groups).lowest_failure() <= 0)
        return "a failure at a level of zero or less has no logarithm";
    const ShotSummary summary(on_scale(groups, family.logarithmic));
    if (family.logarithmic && !(prior.median_high > 0 && summary.passes() + summary.failures() > 0))
        return "a level of zero or less has no logarithm";
    const bool is_bounded = std::isfinite(on_scale_of(family, prior.median_low) + prior.median_high);
    if (is_bounded && prior.sd_min && prior.sd_max) return {};
    if (!summary.has_both_outcomes()) return missing_outcome(summary);
    return summary.range() > 0 ? "" : "all shots are at one level";
}

Prior settled_prior(const Family& family, std::span<const ShotGroup> groups, Prior prior) {
    if (prior.sd_min && prior.sd_max) return prior;
    const double range =
        ShotSummary(on_scale(groups, family.logarithmic)).range() * typical_level(family, groups);
    if (prior.sd_min) {
        prior.sd_max = std::clamp(range, *prior.sd_min, Prior::widest_span * *prior.sd_min);
    } else {
        prior.sd_max = prior.sd_max.value_or(range);
        prior.sd_min =
            std::clamp(range / Prior::default_span, *prior.sd_max / Prior::widest_span, *prior.sd_max);
    }
    return prior;
}

std::vector<ShotGroup> pooled(std::span<const ShotGroup> groups, double width) {
    std::vector<ShotGroup> sorted(groups.begin(), groups.end());
    std::ranges::sort(sorted, {}, &ShotGroup::level);
    std::vector<ShotGroup> pools;
    for (auto group = sorted.begin(); group != sorted.end();) {
        const double first = group->level;
        ShotGroup passes;
        ShotGroup failures;
        for (; group != sorted.end() && group->level <= first + width; ++group) {
            const double offset = group->level - first;
            passes = {passes.level + offset * group->passes(), passes.shots + group->passes(), 0};
            failures = {failures.level + offset * group->failures, failures.shots + group->failures,
                        failures.shots + group->failures};
        }
        for (const ShotGroup& pool : {passes, failures}) {
            if (pool.shots > 0) pools.push_back({first + pool.level / pool.shots, pool.shots, pool.failures});
        }
    }
    return pools;
}

Posterior::Posterior(const Family& family, std::span<const ShotGroup> groups, const Prior& prior, double tail,
                     const Resolution& resolution)
    : family_(family),
      resolution_(resolution),
      median_eta_(link_quantile(family.link, 0.5)),
      reach_(std::abs(link_quantile(family.link, std::min(tail, 1 - tail)) - median_eta_)),
      median_bounds_{on_scale_of(family, prior.median_low), on_scale_of(family, prior.median_high)} {
    GUARDSIM_EXPECT(posterior_obstacle(family, groups, prior).empty() && prior.fault().empty());
    const Prior bounds = settled_prior(family, groups, prior);
    const double per_scale = link_sd(family.link) * typical_level(family, groups);
    log_scale_bounds_ = {std::log(*bounds.sd_min / per_scale), std::log(*bounds.sd_max / per_scale)};

    // Pooling within a twentieth of the least scale moves even that by only a part in 10,000.
    constexpr std::size_t most_unpooled = 4000;
    const double width = groups.size() > most_unpooled ? std::exp(log_scale_bounds_.low) / 20 : 0;
    for (const ShotGroup& pool : pooled(on_scale(groups, family.logarithmic), width))
        shots_.push_back({pool.level, pool.failures > 0 ? pool.shots : -pool.shots});

    if (log_scale_bounds_.width() < 1e-9) {
        const double scale = std::exp(log_scale_bounds_.low);
        rows_.push_back(make_row(scale, guess_window(scale)));
    } else {
        log_scales_.place(log_scale_bounds_, resolution_.usual_nodes,
                          [this](const auto& table, auto logs) { make_rows(table, logs); });
    }
    settle_scales();
}

void Posterior::add_shot(double level, bool failed) {
    GUARDSIM_EXPECT(!family_.logarithmic);
    shots_.push_back({level, failed ? 1.0 : -1.0});
    for (Row& row : rows_) {
        row.medians.update(likelihood(row.scale, std::span(shots_).last(1)));
        row.is_settled = row.medians.settle(median_bounds_, resolution_, likelihood(row.scale, shots_));
    }
    if (rows_.size() > 1) {
        log_scales_.update(
            [this](const auto& /*table*/, std::span<kernel::Lanes> logs) {
                for (std::size_t i = 0; i < rows_.size(); ++i)
                    logs[i / lane_count][i % lane_count] = rows_[i].medians.log_mass();
            },
            true);
    }
    settle_scales();
}

TabulatedDensity::AddLogs Posterior::likelihood(double scale,
                                                std::span<const kernel::SignedShots> shots) const {
    return [this, scale, shots](const TabulatedDensity& table, std::span<kernel::Lanes> logs) {
        kernel::add_log_likelihoods({family_.link, scale, table.node(0) - median_eta_ * scale, table.step()},
                                    shots, logs);
    };
}

Posterior::Row Posterior::make_row(double scale, const Window& guess) const {
    Row row{scale, {}, false, 1};
    const TabulatedDensity::AddLogs add_logs = likelihood(scale, shots_);
    row.medians.place(within(guess, median_bounds_), resolution_.usual_nodes, add_logs);
    row.is_settled = row.medians.settle(median_bounds_, resolution_, add_logs);
    return row;
}

Window Posterior::guess_window(double scale) const {
    if (rows_.size() < 2) {
        if (std::isfinite(median_bounds_.width())) return median_bounds_;
        return {shots_.front().level - 2 * scale, shots_.back().level + 2 * scale};
    }
    const auto above = std::ranges::lower_bound(rows_.begin() + 1, rows_.end() - 1, scale, {}, &Row::scale);
    const double part = std::clamp((scale - above[-1].scale) / (above->scale - above[-1].scale), 0.0, 1.0);
    const Window lower = above[-1].medians.support();
    const Window upper = above->medians.support();
    return {std::lerp(lower.low, upper.low, part), std::lerp(lower.high, upper.high, part)};
}

void Posterior::make_rows(const TabulatedDensity& table, std::span<kernel::Lanes> logs) {
    std::vector<Row> rows(table.size());
    for (std::size_t i = rows.size(); i-- > 0;) {
        const double scale = std::exp(table.node(i));
        // Without earlier rows to go by, the wider neighbour's window mostly holds this one's.
        const bool follows = rows_.empty() && i + 1 < rows.size();
        rows[i] = make_row(scale, follows ? rows[i + 1].medians.support() : guess_window(scale));
        logs[i / lane_count][i % lane_count] = rows[i].is_settled ? rows[i].medians.log_mass() : -1e300;
    }
    rows_ = std::move(rows);
}

void Posterior::settle_scales() {
    if (rows_.size() == 1) {
        is_settled_ = rows_.front().is_settled;
        return;
    }
    const TabulatedDensity::AddLogs add_logs = [this](const auto& table, auto logs) {
        make_rows(table, logs);
    };
    is_settled_ = log_scales_.settle(log_scale_bounds_, resolution_, add_logs);
    const auto weigh = [&] {
        double total = 0;
        for (std::size_t i = 0; i < rows_.size(); ++i)
            total += rows_[i].weight =
                TabulatedDensity::rule_weight(i, rows_.size()) * log_scales_.density(i);
        for (Row& row : rows_) row.weight /= total;
    };
    weigh();
    if (!is_settled_) return;

    // Many shots near one level tie the median closely to the sd. The rows must then still overlap.
    const double wanted =
        greatest_shift() / (3.5 * resolution_.roughness) * static_cast<double>(rows_.size());
    const std::size_t most = std::max<std::size_t>(resolution_.most_nodes, 255);
    if (wanted > static_cast<double>(rows_.size()) && rows_.size() < most) {
        const auto nodes = static_cast<std::size_t>(std::min(1.3 * wanted, static_cast<double>(most)));
        log_scales_.place(log_scales_.support(), nodes | 1, add_logs);
        weigh();
    }
    // A row that could not be settled is harmless only where its neighbours show that there is no mass.
    for (std::size_t i = 1; i < rows_.size(); ++i) {
        if (!(rows_[i - 1].is_settled && rows_[i].is_settled) && rows_[i - 1].weight + rows_[i].weight > 1e-9)
            is_settled_ = false;
    }
}

double Posterior::greatest_shift() const {
    const double heavy = std::ranges::max_element(rows_, {}, &Row::weight)->weight / 20;
    double greatest = 0;
    double last_mean = no_value;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
        if (rows_[i].weight < heavy) {
            last_mean = no_value;
            continue;
        }
        const auto [mean, sd] = rows_[i].medians.moments();
        if (!std::isnan(last_mean))
            greatest = std::max(
                greatest, (std::abs(mean - last_mean) + reach_ * (rows_[i].scale - rows_[i - 1].scale)) / sd);
        last_mean = mean;
    }
    return greatest;
}

double Posterior::chance_of_sum(std::span<const Component> mixture, double x) {
    double chance = 0;
    for (const auto& [medians, weight, offset] : mixture) chance += weight * medians->cdf(x - offset);
    return chance;
}

double Posterior::quantile_of_sum(std::span<const Component> mixture, double chance) {
    Window all{infinity, -infinity};
    for (const auto& [medians, weight, offset] : mixture) {
        if (weight < 1e-9) continue;
        all = {std::min(all.low, medians->window().low + offset),
               std::max(all.high, medians->window().high + offset)};
    }
    return find_root([&](double x) { return chance_of_sum(mixture, x) - chance; }, all.low, all.high);
}

std::vector<Posterior::Component> Posterior::level_mixture(double failure_probability) const {
    const double eta = link_quantile(family_.link, failure_probability) - median_eta_;
    std::vector<Component> mixture;
    mixture.reserve(rows_.size());
    for (const Row& row : rows_) {
        if (row.weight > 0) mixture.push_back({&row.medians, row.weight, eta * row.scale});
    }
    return mixture;
}

std::vector<Posterior::Component> Posterior::log_sd_mixture() const {
    const auto offset = [&](double scale) { return std::min(std::log(curve(0, scale).sd()), 1000.0); };
    if (rows_.size() == 1) return {{&rows_.front().medians, 1, offset(rows_.front().scale)}};
    // The offset moves far more from row to row than the median varies in one, so each step is cut finer.
    constexpr std::size_t pieces = 24;
    const double width = log_scales_.step() / pieces;
    std::vector<Component> mixture;
    for (std::size_t piece = 0; piece < pieces * (rows_.size() - 1); ++piece) {
        const double low = log_scales_.node(0) + width * static_cast<double>(piece);
        const double weight = log_scales_.cdf(low + width) - log_scales_.cdf(low);
        if (weight > 1e-9)
            mixture.push_back(
                {&rows_[(piece + pieces / 2) / pieces].medians, weight, offset(std::exp(low + width / 2))});
    }
    return mixture;
}

double Posterior::chance_below(double failure_probability, double level) const {
    return chance_of_sum(level_mixture(failure_probability), on_scale_of(family_, level));
}

double Posterior::level_quantile(double failure_probability, double chance) const {
    const double x = quantile_of_sum(level_mixture(failure_probability), chance);
    return family_.logarithmic ? std::exp(x) : x;
}

double Posterior::scale_quantile(double chance) const {
    return rows_.size() == 1 ? rows_.front().scale : std::exp(log_scales_.quantile(chance));
}

double Posterior::sd_quantile(double chance) const {
    if (!family_.logarithmic) return scale_quantile(chance) * link_sd(family_.link);
    return std::exp(quantile_of_sum(log_sd_mixture(), chance));
}

Curve Posterior::curve(double median, double scale) const {
    return {family_.link, family_.logarithmic, median - median_eta_ * scale, scale};
}

Curve Posterior::central_curve() const {
    return curve(quantile_of_sum(level_mixture(0.5), 0.5), scale_quantile(0.5));
}

bool Posterior::leans_on_sd_max() const {
    constexpr double notable = 0.05;  // mass for each unit of the logarithm: twice the bound may add some 2%
    return rows_.size() > 1 && log_scales_.window().high >= log_scale_bounds_.high &&
           log_scales_.density(rows_.size() - 1) > notable;
}

Curve Posterior::draw(double first, double second) const {
    if (rows_.size() == 1) return curve(rows_.front().medians.quantile(second), rows_.front().scale);
    const double scale = scale_quantile(first);
    const auto above = std::ranges::lower_bound(rows_.begin() + 1, rows_.end() - 1, scale, {}, &Row::scale);
    const double part = (scale - above[-1].scale) / (above->scale - above[-1].scale);
    return curve(std::lerp(above[-1].medians.quantile(second), above->medians.quantile(second), part), scale);
}

void Posterior::list_curves(std::vector<WeightedCurve>& curves) const {
    const std::size_t stride = resolution_.averaging_stride;
    constexpr double negligible = 2e-5;
    const auto usual = static_cast<double>(resolution_.usual_nodes);
    // Visits every so many nodes of a table, with their weights.
    const auto for_nodes = [stride](const TabulatedDensity& table, const auto& visit) {
        const std::size_t count = (table.size() - 1) / stride + 1;
        const double width = static_cast<double>(stride) * table.step() * table.peak_density();
        for (std::size_t i = 0; i < count; ++i)
            visit(i * stride,
                  TabulatedDensity::rule_weight(i, count) * width * table.share_of_peak(i * stride));
    };
    curves.clear();
    double total = 0;
    const auto add_row = [&](std::size_t index, double row_weight) {
        const Row& row = rows_[index];
        const double least =
            negligible * usual * usual / static_cast<double>(rows_.size() * row.medians.size());
        if (row_weight <= least) return;
        for_nodes(row.medians, [&](std::size_t node, double weight) {
            if (row_weight * weight < least) return;
            total += curves
                         .emplace_back(
                             WeightedCurve{curve(row.medians.node(node), row.scale), row_weight * weight})
                         .weight;
        });
    };
    if (rows_.size() > 1) {
        for_nodes(log_scales_, add_row);
    } else {
        add_row(0, 1);
    }
    for (WeightedCurve& listed : curves) listed.weight /= total;
}

}  // namespace guardsim
