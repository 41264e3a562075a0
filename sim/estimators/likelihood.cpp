#include "sim/estimators/likelihood.hpp"

#include <algorithm>
#include <cmath>

#include "sim/precondition.hpp"
#include "sim/statistics.hpp"

namespace guardsim {
namespace {

using kernel::lane_count;

/// Adds ½ ln det(information), by the product rule on the determinant.
void add_penalty(Slopes& s, const kernel::Moments& moments) {
    if (!s.information.is_positive()) {
        s.value = -infinity;
        return;
    }
    const auto [i0, i1, i2] = s.information;
    const auto& a = moments.information_slope;
    const auto& b = moments.information_bend;
    const double inverse = 1 / s.information.determinant();
    const double da = (a[0] * i2 + i0 * a[2] - 2 * i1 * a[1]) * inverse;
    const double db = (a[1] * i2 + i0 * a[3] - 2 * i1 * a[2]) * inverse;
    const double daa = (b[0] * i2 + i0 * b[2] - 2 * i1 * b[1] + 2 * (a[0] * a[2] - a[1] * a[1])) * inverse;
    const double dab = (b[1] * i2 + i0 * b[3] - 2 * i1 * b[2] + a[0] * a[3] - a[1] * a[2]) * inverse;
    const double dbb = (b[2] * i2 + i0 * b[4] - 2 * i1 * b[3] + 2 * (a[1] * a[3] - a[2] * a[2])) * inverse;
    s.penalty = -std::log(inverse) / 2;
    s.value += s.penalty;
    s.penalty_by_intercept = da / 2;
    s.penalty_by_slope = db / 2;
    s.by_intercept += s.penalty_by_intercept;
    s.by_slope += s.penalty_by_slope;
    s.curvature.aa -= (daa - da * da) / 2;
    s.curvature.ab -= (dab - da * db) / 2;
    s.curvature.bb -= (dbb - db * db) / 2;
}

/// The squared size of a move: the mean square change of η where the information is, or the relative change
/// of the slope if that is more.
double squared_length(const Slopes& here, double slope, double da, double db) {
    return std::max(here.information.form(da, db) / here.information.aa, db * db / (slope * slope));
}

}  // namespace

Likelihood::Likelihood(Link link, bool penalized, std::span<const ShotGroup> groups, double origin)
    : link_(link), penalized_(penalized), groups_(groups), blocks_(kernel::blocks_for(groups.size())) {
    for (std::size_t i = 0; i < groups.size(); ++i) {
        kernel::GroupBlock& block = blocks_[i / lane_count];
        block.x[i % lane_count] = groups[i].level - origin;
        block.failures[i % lane_count] = groups[i].failures;
        block.passes[i % lane_count] = groups[i].passes();
    }
}

FlatLines::FlatLines(const Likelihood& likelihood) {
    double failures = 0;
    Symmetric moments;
    for (const ShotGroup& group : likelihood.groups()) {
        const double x = group.level - likelihood.groups().front().level;
        failures += group.failures;
        moments = {moments.aa + group.shots, moments.ab + group.shots * x, moments.bb + group.shots * x * x};
    }
    share_failed = failures / moments.aa;
    greatest_likelihood = flat_log_likelihood(moments.aa - failures, failures);
    if (!likelihood.penalized()) return;
    const double weight = information_at(likelihood.link(), 0);
    greatest_penalty = std::log(weight * weight * moments.determinant()) / 2;
}

double information_at(Link link, double eta) {
    GUARDSIM_EXPECT(link != Link::cloglog);
    const double tail = link_cdf(link, -std::abs(eta));
    const double density = link == Link::probit ? normal_pdf(eta) : tail * (1 - tail);
    return density / tail * density / (1 - tail);
}

Slopes Likelihood::at(double intercept, double slope) const {
    const kernel::Moments moments = kernel::sum_moments(link_, blocks_, intercept, slope, penalized_);
    const auto symmetric = [](const std::array<double, 3>& sums) {
        return Symmetric{sums[0], sums[1], sums[2]};
    };
    Slopes s{.value = moments.value,
             .by_intercept = moments.score[0],
             .by_slope = moments.score[1],
             .curvature = symmetric(moments.curvature),
             .information = symmetric(moments.information)};
    if (penalized_) add_penalty(s, moments);
    return s;
}

Peak climb(const Likelihood& likelihood, Line start, std::span<const Peak> known) {
    Line line = start;
    Slopes here = likelihood.at(line.intercept, line.slope);
    for (int iteration = 0; iteration < 500 && std::isfinite(here.value); ++iteration) {
        const bool newton = here.curvature.is_positive();
        Symmetric metric = newton ? here.curvature : here.information;
        if (!metric.is_positive())
            metric = {metric.aa + 1, metric.ab, metric.bb + 1 / (line.slope * line.slope)};
        const Symmetric inverse = metric.inverse();
        const double da = inverse.aa * here.by_intercept + inverse.ab * here.by_slope;
        const double db = inverse.ab * here.by_intercept + inverse.bb * here.by_slope;
        const double shift = here.information.form(da, db) / here.information.aa;
        // The second test is for a slope at zero, where its relative change is rounding noise.
        if (squared_length(here, line.slope, da, db) < 1e-12 ||
            (shift < 1e-26 && here.information.form(0, db) < 1e-26)) {
            return {{line.origin, line.intercept + da, line.slope + db}, here.value, true};
        }
        for (const Peak& peak : known) {
            const double miss = squared_length(here, line.slope, line.intercept + da - peak.line.intercept,
                                               line.slope + db - peak.line.slope);
            if (newton && miss < 0.005 && here.value < peak.value) return {line, here.value, false};
        }

        double share = shift > 4 ? 2 / std::sqrt(shift) : 1;
        for (int halvings = 0;; ++halvings, share /= 2) {
            if (halvings == 60) return {line, here.value, true};  // flat to rounding
            const Slopes next = likelihood.at(line.intercept + share * da, line.slope + share * db);
            if (next.value >= here.value - 1e-13 * (1 + std::abs(here.value))) {
                here = next;
                break;
            }
        }
        line.intercept += share * da;
        line.slope += share * db;
    }
    return {line, here.value, std::isfinite(here.value)};
}

std::vector<ShotGroup> on_scale(std::span<const ShotGroup> groups, bool logarithmic) {
    if (!logarithmic) return {groups.begin(), groups.end()};
    std::vector<ShotGroup> scaled;
    scaled.reserve(groups.size());
    for (const ShotGroup& group : groups) {
        if (group.level > 0) scaled.push_back({std::log(group.level), group.shots, group.failures});
    }
    return scaled;
}

double log_likelihood(const Curve& curve, std::span<const ShotGroup> groups) {
    const std::vector<ShotGroup> scaled = on_scale(groups, curve.logarithmic);
    return Likelihood(curve.link, false, scaled, curve.location).at(0, 1 / curve.scale).value;
}

double flat_log_likelihood(double passes, double failures) {
    const auto term = [&](double count) {
        return count > 0 ? count * std::log(count / (passes + failures)) : 0;
    };
    return term(passes) + term(failures);
}

}  // namespace guardsim
