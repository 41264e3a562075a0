#include "output/fit_judgement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/rounding.hpp"
#include "planners/plan_keys.hpp"
#include "sim/estimators/posterior.hpp"
#include "sim/estimators/posterior_estimates.hpp"

namespace guardsim {
namespace {

constexpr std::size_t most_named = 5;

std::string rounded_level(const LogFit& fit, double level) {
    const int decimals = decimals_for_digits(std::min(fit.sample.summary.range(), std::abs(level) * 10), 4);
    return with_decimals(level, std::min(decimals, decimals_for_digits(level, 4) + 2)) +
           (fit.unit.empty() ? "" : " " + fit.unit);
}

std::string sd_bounds(const LogFit& fit, const Family& family) {
    const Prior prior = settled_prior(family, fit.sample.groups, fit.settings.prior);
    const auto text = [&](double sd) {
        return fmt::format("{:.4g}{}{}", sd, fit.unit.empty() ? "" : " ", fit.unit);
    };
    if (prior.sd_min == prior.sd_max) return "an sd of " + text(*prior.sd_min);
    return fmt::format("an sd from {} to {}", text(*prior.sd_min), text(*prior.sd_max));
}

/// That of the first estimator that fits a likelihood.
const Family& leading_family(const LogFit& fit) {
    const auto found =
        std::ranges::find_if(fit.estimators, [](const Estimator* one) { return one->family != nullptr; });
    return found != fit.estimators.end() ? *(*found)->family : normal_family;
}

std::string other_limits(const LogFit& fit, const Family& family) {
    EstimatorSettings settings = fit.settings;
    settings.upper_limits = false;
    std::vector<std::string> limits;
    for (const auto& [method, name] : {std::pair{LimitMethod::profile, "profile"},
                                       {LimitMethod::wald, "Wald"},
                                       {LimitMethod::fieller, "Fieller"}}) {
        settings.limits = method;
        const Estimate estimate = maximum_likelihood_estimator(family).estimate(fit.sample, settings);
        if (!estimate.exists()) return {};
        const double lower = estimate.ir_limits.lower;
        limits.push_back(
            fmt::format("{} {}", name, fit.sets_no_limit(lower) ? "none" : rounded_level(fit, lower)));
    }
    // The figures are those of the study `limits`.
    return fmt::format(
        "The other methods give {}. After few adaptive shots they fall short: with 16 to 60 at a normal "
        "guard, their 95% limits of the 1% point held in as few as 80%, 62% and 88% of simulated tests, "
        "and the posterior's in 94% or more.",
        listed(limits));
}

std::string unexplained_text(const LogFit& fit, const CurveCheck& check) {
    std::vector<std::string> parts;
    for (const auto& [group, expected] :
         std::span(check.unexplained).first(std::min(check.unexplained.size(), most_named))) {
        const std::string level = rounded_level(fit, group.level);
        parts.push_back(group.shots == 1
                            ? fmt::format("the {} at {}", group.failures > 0 ? "failure" : "pass", level)
                            : fmt::format("{:.0f} of {:.0f} failing at {}, where it expects {}",
                                          group.failures, group.shots, level,
                                          expected < 0.01
                                              ? "under 0.01"
                                              : with_decimals(expected, decimals_for_digits(expected, 2))));
    }
    if (check.unexplained.size() > most_named)
        parts.push_back(counted(static_cast<int>(check.unexplained.size() - most_named), "more level"));
    std::string text;
    for (const std::string& part : parts) text += (text.empty() ? " It cannot explain " : "; nor ") + part;
    return text.empty() ? text : text + ".";
}

}  // namespace

void judge(LogFit& fit) {
    const Family& family = leading_family(fit);
    fit.checks.clear();
    const auto add_check = [&](const Family& one) {
        if (fit.check_of(one) != nullptr) return;
        if (std::optional<CurveCheck> check = check_curve(one, fit.sample))
            fit.checks.emplace_back(one.name, std::move(*check));
    };
    add_check(family);
    for (const Estimator* estimator : fit.estimators) {
        if (estimator->has_curve())
            add_check(estimator->family != nullptr ? *estimator->family : normal_family);
    }
    if (fit.settings.confidence > Prior::highest_confidence) return;
    EstimatorSettings settings = fit.settings;
    settings.limits = LimitMethod::posterior;
    fit.proof = Estimate::single(no_value);
    add_posterior_limits(family, fit.sample, settings, *fit.proof);
    if (!fit.proof->exists()) fit.proof.reset();
    fit.sd_called_for = fit.proof ? sd_called_for(family, fit.sample, settings.prior) : "";
}

std::vector<std::string> limit_statement(const LogFit& fit) {
    if (!fit.proof) return {};
    const Family& family = leading_family(fit);
    const double lower = fit.proof->ir_limits.lower;
    const std::string ir =
        fmt::format("the IR, the level at which {} fail", percent(fit.settings.ir_probability));
    const std::string confidence = fmt::format("{:.10g}%", 100 * fit.settings.confidence);
    const CurveCheck* const check = fit.check_of(family);
    const ShotSummary& shots = fit.sample.summary;

    std::string lead;
    if (fit.sets_no_limit(lower)) {
        lead = fmt::format(
            "At {} confidence these shots set no lower limit on {}. More shots would, or {}bounds on the sd "
            "(--sd-range).",
            confidence, ir, fit.settings.prior.sd_max ? "narrower " : "");
    } else if ((check != nullptr && !check->fits()) || (shots.overlaps() && !shots.rises())) {
        lead = fmt::format(
            "No limit holds for {}, since a {} curve does not fit these shots. If it did, the lower {} limit "
            "would be {}.",
            ir, family.name, confidence, rounded_level(fit, lower));
    } else if (!fit.sd_called_for.empty()) {
        lead = fmt::format(
            "No limit can be given for {}, since these shots contradict the bounds on the sd (--sd-range). "
            "Within them, the lower {} limit would be {}.",
            ir, confidence, rounded_level(fit, lower));
    } else {
        lead =
            fmt::format("With {} confidence {}, is at least {}.", confidence, ir, rounded_level(fit, lower));
    }
    lead += fmt::format(" That is by the posterior, for a {} curve with {}.", family.name,
                        sd_bounds(fit, family));
    if (!fit.sd_called_for.empty()) {
        lead += fmt::format(" The shots call for a {} sd.", fit.sd_called_for);
    } else if (fit.proof->leans_on_sd_max) {
        lead += " The shots leave room for a greater sd, so the answer leans on that bound";
        lead += fit.sets_no_limit(lower) ? "." : ", and need not hold if the true sd is above it.";
    }
    std::vector<std::string> lines{lead};
    if (std::string others = other_limits(fit, family); !others.empty()) lines.push_back(std::move(others));
    return lines;
}

std::vector<std::string> curve_warnings(const LogFit& fit) {
    std::vector<std::string> warnings;
    for (const auto& [family, check] : fit.checks) {
        if (check.fits()) continue;
        warnings.push_back(
            fmt::format("The {} curve does not fit the shots (p {} {:.2g}; deviance {:.1f} on {} of "
                        "freedom), so its IR and limits do not hold.{}",
                        family, check.is_below_resolution ? "<" : "=", check.p_value, check.deviance,
                        counted(check.degrees_of_freedom, "degree"), unexplained_text(fit, check)));
    }
    if (fit.sample.summary.overlaps() && !fit.sample.summary.rises())
        warnings.emplace_back(
            "The failures do not lie above the passes on average, so no rising curve fits the shots.");
    if (!warnings.empty()) return warnings;
    if (const auto shapes = rival_shapes(fit.sample, fit.settings.ir_probability);
        shapes && shapes->disagree) {
        warnings.push_back(
            fmt::format("Curves that fit about equally well disagree about the IR, from {} ({}) to {} ({}). "
                        "The shots cannot "
                        "tell which shape is right, and no limit allows for that.",
                        rounded_level(fit, shapes->lowest.ir), shapes->lowest.estimator->name,
                        rounded_level(fit, shapes->highest.ir), shapes->highest.estimator->name));
    }
    return warnings;
}

std::string bounds_warning(const LogFit& fit) {
    const auto uses_posterior = [&](const Estimator* one) {
        return one->uses_posterior(fit.settings.limits);
    };
    if (fit.sd_called_for.empty() || std::ranges::none_of(fit.estimators, uses_posterior)) return {};
    return fmt::format(
        "The posterior assumes {}, but the shots call for a {} one, so its figures cannot be trusted. "
        "--sd-range sets the bounds.",
        sd_bounds(fit, leading_family(fit)), fit.sd_called_for);
}

std::string posterior_note(const LogFit& fit, const Estimator& estimator, const Estimate& estimate) {
    return fmt::format("The posterior of {} assumes {}{}.", estimator.name, sd_bounds(fit, *estimator.family),
                       estimate.leans_on_sd_max ? ", and leans on the upper bound" : "");
}

}  // namespace guardsim
