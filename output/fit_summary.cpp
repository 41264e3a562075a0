#include "output/fit_summary.hpp"

#include <fmt/format.h>

#include <cmath>

#include "output/fit_judgement.hpp"
#include "output/rounding.hpp"
#include "sim/estimators/likelihood.hpp"

namespace guardsim {
namespace {

std::string level_text(const LogFit& fit, double level) {
    return fmt::format("{:.6g}{}{}", level, fit.unit.empty() ? "" : " ", fit.unit);
}

}  // namespace

const CurveCheck* LogFit::check_of(const Family& family) const {
    for (const auto& [tested, check] : checks) {
        if (tested == family.name) return &check;
    }
    return nullptr;
}

bool LogFit::sets_no_limit(double lower) const {
    return std::isinf(lower) || (lower <= 0 && sample.summary.lowest() >= 0);
}

std::vector<std::string> fit_heading(const LogFit& fit) {
    const ShotSummary& shots = fit.sample.summary;
    std::vector<std::string> lines{
        fmt::format("{}: {:.0f} shots, {:.0f} failed and {:.0f} passed, from {} to {}.", fit.name,
                    shots.passes() + shots.failures(), shots.failures(), shots.passes(),
                    level_text(fit, shots.lowest()), level_text(fit, shots.highest()))};
    lines.insert(lines.end(), fit.reading_notes.begin(), fit.reading_notes.end());
    if (shots.overlaps()) {
        lines.push_back(
            fmt::format("Zone of mixed results: from the lowest failure, {}, to the highest pass, {}.",
                        level_text(fit, shots.lowest_failure()), level_text(fit, shots.highest_pass())));
    } else if (shots.has_both_outcomes()) {
        lines.push_back(
            fmt::format("No zone of mixed results: the highest pass is {}, and the lowest failure {}.",
                        level_text(fit, shots.highest_pass()), level_text(fit, shots.lowest_failure())));
    }
    return lines;
}

Table fit_table(const LogFit& fit) {
    const EstimatorSettings& settings = fit.settings;
    Table table{
        fmt::format("Estimates{}, with one-sided {:g}% {} limits; ir is the level at which {:g}% fail",
                    fit.unit.empty() ? "" : " in " + fit.unit, 100 * settings.confidence,
                    limit_method_names[static_cast<std::size_t>(*settings.limits)],
                    100 * settings.ir_probability),
        {"estimator", "quantity", "value", "lower", "upper"}};
    const int decimals = decimals_for_digits(
        fit.sample.summary.range() > 0 ? fit.sample.summary.range() : fit.sample.summary.highest(), 4);
    const auto cell = [&](double value) {
        return std::isinf(value) ? Cell(value, "unbounded") : Cell::fixed(value, decimals);
    };
    const auto lower = [&](double value) {
        return std::isfinite(value) && fit.sets_no_limit(value) ? Cell(value, "none above 0") : cell(value);
    };
    bool lacks_fit = false;
    for (std::size_t e = 0; e < fit.estimators.size(); ++e) {
        const std::string_view name = fit.estimators[e]->name;
        const Estimate& estimate = fit.estimates[e];
        table.rows.push_back(
            {name, "ir", cell(estimate.ir), lower(estimate.ir_limits.lower), cell(estimate.ir_limits.upper)});
        table.rows.push_back({name, "ir50", cell(estimate.ir50), lower(estimate.ir50_limits.lower),
                              cell(estimate.ir50_limits.upper)});
        table.rows.push_back(
            {name, "sd", cell(estimate.sd), cell(estimate.sd_limits.lower), cell(estimate.sd_limits.upper)});
        if (estimate.exists() && fit.estimators[e]->uses_posterior(settings.limits))
            table.notes.push_back(posterior_note(fit, *fit.estimators[e], estimate));
        if (fit.estimators[e]->is_posterior && settings.limits != LimitMethod::posterior)
            table.notes.push_back(fmt::format("{} has limits only with --limits posterior.", name));
        if (estimate.exists()) continue;
        table.notes.push_back(fmt::format("{} has no estimate: {}.", name, estimate.missing));
        lacks_fit |= fit.estimators[e]->has_limits() && !fit.estimators[e]->penalized &&
                     !fit.estimators[e]->is_posterior;
    }
    if (lacks_fit)
        table.notes.emplace_back(
            "The penalized estimators need no overlap, only both outcomes and a rising trend: --estimators "
            "penalized-probit,penalized-logit.");
    return table;
}

Table goodness_table(const LogFit& fit) {
    Table table{"How well the curves fit",
                {"estimator", "log likelihood", "McFadden's R²", "p of its shape"}};
    const double flat = flat_log_likelihood(fit.sample.summary.passes(), fit.sample.summary.failures());
    for (std::size_t e = 0; e < fit.estimators.size(); ++e) {
        if (!fit.estimates[e].curve) continue;
        const double value = log_likelihood(*fit.estimates[e].curve, fit.sample.groups);
        const CurveCheck* const check =
            fit.check_of(fit.estimators[e]->family != nullptr ? *fit.estimators[e]->family : normal_family);
        const Cell p =
            check == nullptr
                ? Cell(no_value, "")
                : Cell(check->p_value,
                       fmt::format("{}{:.2g}", check->is_below_resolution ? "<" : "", check->p_value));
        table.rows.push_back(
            {fit.estimators[e]->name, Cell::fixed(value, 4), Cell::fixed(1 - value / flat, 3), p});
    }
    if (!fit.checks.empty()) {
        table.notes.push_back(
            fmt::format("A p below {:g} says that the shape does not fit. A higher one does not prove it "
                        "right: few shots fit any shape.",
                        CurveCheck::significance));
    }
    return table;
}

std::vector<std::string> fit_warnings(const LogFit& fit) {
    const ShotSummary& shots = fit.sample.summary;
    std::vector<std::string> warnings = curve_warnings(fit);
    if (std::string warning = bounds_warning(fit); !warning.empty()) warnings.push_back(std::move(warning));
    for (std::size_t e = 0; e < fit.estimators.size(); ++e) {
        const Estimate& estimate = fit.estimates[e];
        const double outside = std::max(shots.lowest() - estimate.ir, estimate.ir - shots.highest());
        if (outside > std::min(shots.range() / 4, estimate.sd)) {
            warnings.push_back(
                fmt::format("The {} IR, {}, lies far outside the levels tested ({} to {}): it is an "
                            "extrapolation, and rests on the assumed shape of the curve.",
                            fit.estimators[e]->name, level_text(fit, estimate.ir),
                            level_text(fit, shots.lowest()), level_text(fit, shots.highest())));
        }
        const double step = shots.range() / static_cast<double>(fit.sample.groups.size() - 1);
        if (fit.estimators[e]->need == Estimator::Need::step && estimate.sd < 1.62 * step * (0.3 + 0.029)) {
            warnings.emplace_back(
                "Dixon and Mood's M is below 0.3, where their sd, and so the IR, cannot be trusted: the step "
                "is too large.");
        }
    }
    return warnings;
}

}  // namespace guardsim
