#include "planners/design/caveats.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "planners/plan_keys.hpp"
#include "planners/search/digits.hpp"

namespace guardsim {
namespace {

/// The worst risk among the guards from `from` on to `to`, with that guard, if it is clearly above its limit.
std::optional<std::pair<Risk, double>> breach(const DesignProblem& problem, const FoundPlan& found,
                                              double from, double to, double Performance::*risk,
                                              double limit) {
    Sampling sampling = found.assessment.sampling;
    sampling.replications = std::max(sampling.replications / 32,
                                     static_cast<std::int64_t>(4 / std::max(limit, least_simulated_risk)));
    const double start = normal_quantile(from);
    const double end = normal_quantile(to);
    std::optional<std::pair<Risk, double>> worst;
    for (const double share : {0.08, 0.2, 0.45, 1.0}) {
        const double guard =
            share == 1 ? to : with_digits(normal_cdf(std::lerp(start, end, share)), to < from ? 2 : 6);
        const Risk seen =
            Assessment::worst_risk(performances(problem, found.experiment, guard, sampling), risk);
        const bool is_above = seen.value > limit * (1 + 1e-6) + 3 * seen.error_at(limit);
        // Once most verdicts are wrong, a still stranger guard makes no better example.
        if (is_above && (!worst || (worst->first.value < 0.5 && seen.value > worst->first.value)))
            worst = {seen, guard};
    }
    return worst;
}

/// Whether the laboratory's guess of the median would meet the risks before any shot.
std::optional<double> telling_guess(const DesignProblem& problem, const FoundPlan& found) {
    const double depths = -normal_quantile(problem.risks.alpha) - normal_quantile(problem.risks.beta);
    double least_good = infinity;
    double most_bad = -infinity;
    double error = 0;
    for (std::size_t truth = 0; truth < problem.truths.size(); ++truth) {
        const Experiment good = found.experiment(truth, problem.risks.good);
        if (!good.plan->estimation || !good.plan->estimation->guess_error) return std::nullopt;
        error = std::max(error, *good.plan->estimation->guess_error);
        least_good = std::min(least_good, good.plan_guard()->quantile(0.5));
        most_bad = std::max(most_bad, found.experiment(truth, found.bad).plan_guard()->quantile(0.5));
    }
    return error == 0 || depths * error <= least_good - most_bad ? std::optional(error) : std::nullopt;
}

}  // namespace

std::vector<DesignRow::Caveat> caveats_of(const DesignProblem& problem, const FoundPlan& found) {
    problem.progress("trying better and worse guards");
    const auto& [good, unused, alpha, beta] = problem.risks;
    const auto under = [&](const Risk& risk) {
        const std::string& name = problem.truths[risk.truth].name;
        return name.empty() ? name : " (with " + name + ")";
    };
    std::vector<DesignRow::Caveat> caveats;
    if (const auto worst = good > best_guard_tried ? breach(problem, found, good, best_guard_tried,
                                                            &Performance::not_accepted, alpha)
                                                   : std::nullopt) {
        caveats.push_back({"not for better guards",
                           fmt::format("its risks do not hold for better guards: it accepts only about "
                                       "{:.0f}% of those with a failure probability of {:g}{}",
                                       100 * (1 - worst->first.value), worst->second, under(worst->first))});
    }
    if (const auto worst =
            found.bad < worst_guard_tried
                ? breach(problem, found, found.bad, worst_guard_tried, &Performance::accepted, beta)
                : std::nullopt) {
        caveats.push_back({"not for worse guards",
                           fmt::format("its risks do not hold for worse guards: it accepts about {:.0f}% of "
                                       "those with a failure probability of {:g}{}",
                                       100 * worst->first.value, worst->second, under(worst->first))});
    }
    if (const std::optional<double> error = telling_guess(problem, found)) {
        caveats.push_back(
            {"told the median",
             fmt::format("with guess_error = {} the laboratory all but knows the guard's median before it "
                         "fires, so this size proves nothing; give a guess_error that a real laboratory has",
                         problem.truths.front().rig.unit.text(*error))});
    }
    return caveats;
}

}  // namespace guardsim
