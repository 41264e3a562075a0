#include "sim/estimators/likelihood.hpp"

#include <algorithm>
#include <cmath>

#include "sim/statistics.hpp"

namespace guardsim {
namespace {

using kernel::lane_count;

/// Moments in x of the first two derivatives in η of the information weight.
struct WeightMoments {
    std::array<double, 4> first{};
    std::array<double, 5> second{};
};

/// Adds ½ ln det(information), by the product rule on the determinant.
void add_penalty(Slopes& s, const WeightMoments& moments) {
    if (!s.information.is_positive()) {
        s.value = -infinity;
        return;
    }
    const auto [i0, i1, i2] = s.information;
    const auto& [a, b] = moments;
    const double inverse = 1 / s.information.determinant();
    const double da = (a[0] * i2 + i0 * a[2] - 2 * i1 * a[1]) * inverse;
    const double db = (a[1] * i2 + i0 * a[3] - 2 * i1 * a[2]) * inverse;
    const double daa = (b[0] * i2 + i0 * b[2] - 2 * i1 * b[1] + 2 * (a[0] * a[2] - a[1] * a[1])) * inverse;
    const double dab = (b[1] * i2 + i0 * b[3] - 2 * i1 * b[2] + a[0] * a[3] - a[1] * a[2]) * inverse;
    const double dbb = (b[2] * i2 + i0 * b[4] - 2 * i1 * b[3] + 2 * (a[1] * a[3] - a[2] * a[2])) * inverse;
    s.penalty = -std::log(inverse) / 2;
    s.value += s.penalty;
    s.by_intercept += da / 2;
    s.by_slope += db / 2;
    s.curvature.aa -= (daa - da * da) / 2;
    s.curvature.ab -= (dab - da * db) / 2;
    s.curvature.bb -= (dbb - db * db) / 2;
}

void add_moments(Symmetric& matrix, double weight, double x) {
    matrix.aa += weight;
    matrix.ab += weight * x;
    matrix.bb += weight * x * x;
}

/// The squared size of a move: the mean square change of η where the information is, or the relative change
/// of the slope if that is more.
double squared_length(const Slopes& here, double slope, double da, double db) {
    return std::max(here.information.form(da, db) / here.information.aa, db * db / (slope * slope));
}

}  // namespace

Likelihood::Likelihood(Link link, bool penalized, std::span<const ShotGroup> groups, double origin)
    : link_(link), penalized_(penalized), groups_(groups), origin_(origin) {}

Slopes Likelihood::at(double intercept, double slope) const {
    Slopes s;
    WeightMoments moments;
    std::array<kernel::TermBlock, 4> blocks;
    for (std::size_t first = 0; first < groups_.size(); first += blocks.size() * lane_count) {
        const auto chunk =
            groups_.subspan(first, std::min(blocks.size() * lane_count, groups_.size() - first));
        for (std::size_t i = 0; i < chunk.size(); ++i) {
            blocks[i / lane_count].eta[i % lane_count] = intercept + slope * (chunk[i].level - origin_);
        }
        kernel::evaluate_terms(link_, {blocks.data(), kernel::blocks_for(chunk.size())});
        for (std::size_t i = 0; i < chunk.size(); ++i) {
            const kernel::TermBlock& terms = blocks[i / lane_count];
            const std::size_t lane = i % lane_count;
            const double x = chunk[i].level - origin_;
            const double failures = chunk[i].failures;
            const double passes = chunk[i].passes();
            const double score = failures * terms.failure_score[lane] - passes * terms.pass_score[lane];
            const double weight = chunk[i].shots * terms.failure_score[lane] * terms.pass_score[lane];
            s.value += failures * terms.log_failure[lane] + passes * terms.log_pass[lane];
            s.by_intercept += score;
            s.by_slope += score * x;
            add_moments(s.curvature,
                        failures * terms.failure_curvature[lane] + passes * terms.pass_curvature[lane], x);
            add_moments(s.information, weight, x);
            if (!penalized_) continue;
            const double rate = terms.weight_slope[lane];
            const std::array powers{1.0, x, x * x, x * x * x, x * x * (x * x)};
            for (std::size_t k = 0; k < 4; ++k) moments.first[k] += weight * rate * powers[k];
            for (std::size_t k = 0; k < 5; ++k)
                moments.second[k] += weight * (rate * rate + terms.weight_bend[lane]) * powers[k];
        }
    }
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
