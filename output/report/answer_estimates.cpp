// The opening lines about estimates and their limits. They concern each plan's first estimator.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "output/report/findings.hpp"
#include "output/report/sections.hpp"
#include "output/report/wording.hpp"
#include "output/rounding.hpp"

namespace guardsim::report {
namespace {

class EstimateTeller {
public:
    explicit EstimateTeller(const Subject& subject) : subject_(subject) {}

    std::optional<Item> errors() const {
        const Indices plans = plans_with(metrics::q05);
        if (plans.empty()) return std::nullopt;
        const auto [best, worst] = std::ranges::minmax(plans, {}, [&](std::size_t plan) {
            return std::max(-figure(plan, metrics::q05).value, figure(plan, metrics::q95).value);
        });
        const std::string first = fmt::format(
            "That is the {} at which {} of shots fail. {}9 in 10 estimates of {} lie between {}{}.",
            subject_.results.unit.noun(),
            percent_text(subject_.study.experiment(subject_.reference(), best).requirement.ir_probability),
            guard_words(plans), name(best), error_range(best), missing(best));
        return Item{"The reported impact resistance (IR).",
                    error_range(best) == error_range(worst)
                        ? first
                        : fmt::format("{} No plan came closer. Farthest off was {}, between {}{}.", first,
                                      name(worst), error_range(worst), missing(worst))};
    }

    /// One for each method and confidence.
    std::vector<Item> limits() const {
        std::map<std::string, Indices> by_method;
        for (const std::size_t plan : plans_with(metrics::coverage)) {
            by_method[fmt::format("The lower {} {} limit.", percent_text(promise(plan)),
                                  method_name(subject_.results.plans[plan].limits))]
                .push_back(plan);
        }
        std::vector<Item> items;
        items.reserve(by_method.size());
        for (const auto& [method, plans] : by_method)
            items.push_back({method, joined({coverage(plans), unbounded(plans), coverage_elsewhere(plans)})});
        return items;
    }

private:
    /// Simulated, as in the estimators' section.
    Figure figure(std::size_t plan, const Metric& metric) const {
        return figure_at(plan, metric, subject_.reference());
    }

    Figure figure_at(std::size_t plan, const Metric& metric, std::size_t point) const {
        const PlanResults& results = subject_.results.plans[plan];
        const Series* series = results.find(metric, results.estimators().front(), quantities::ir);
        if (series == nullptr) return {};
        return {series->figures[point].value, series->figures[point].mcse};
    }

    /// The share of the tests that gave an estimate.
    double estimating(std::size_t plan, std::size_t point) const {
        const PlanResults& results = subject_.results.plans[plan];
        return 1 - results.at(point, metrics::no_estimate, results.estimators().front()).value;
    }

    std::string share_of_estimates(std::size_t plan, const Metric& metric, std::size_t point) const {
        return chance_text(figure_at(plan, metric, point), subject_.results, estimating(plan, point));
    }

    bool falls_short(std::size_t plan, std::size_t point) const {
        const Uncertain found = Uncertain::of_share(figure_at(plan, metrics::coverage, point),
                                                    subject_.results.replications_held());
        return found.value + found.error < promise(plan);
    }

    std::string coverage(const Indices& plans) const {
        const std::size_t point = subject_.reference();
        const auto text = [&](std::size_t plan) {
            return share_of_estimates(plan, metrics::coverage, point);
        };
        const auto span = [&](const Indices& some) {
            const auto [low, high] = std::ranges::minmax(
                some, {}, [&](std::size_t plan) { return figure(plan, metrics::coverage).value; });
            return chances_text(text(low), text(high));
        };
        Indices kept;
        Indices broken;
        for (const std::size_t plan : plans) (falls_short(plan, point) ? broken : kept).push_back(plan);
        const std::string holds =
            fmt::format("It lies at or below the true IR in {} of the tests with an estimate",
                        span(kept.empty() ? broken : kept));
        if (broken.empty()) return holds + ".";
        if (kept.empty()) return holds + ", which is less than it claims.";
        return fmt::format("{}, except for {}, where it falls short: {}.", holds,
                           quoted_titles(subject_, broken), span(broken));
    }

    std::string unbounded(const Indices& plans) const {
        const std::size_t worst = std::ranges::max(
            plans, {}, [&](std::size_t plan) { return figure(plan, metrics::unbounded).value; });
        if (figure(worst, metrics::unbounded).value < 0.05) return {};
        return fmt::format("In {}{} of them it is unbounded, and says nothing.",
                           plans.size() > 1 ? "up to " : "",
                           share_of_estimates(worst, metrics::unbounded, subject_.reference()));
    }

    /// The worst that another setting does to a limit that holds here.
    std::string coverage_elsewhere(const Indices& plans) const {
        const std::vector<Axis>& axes = subject_.results.axes;
        if (std::ranges::any_of(axes, [](const Axis& axis) { return axis.key.ends_with(".confidence"); }))
            return {};
        std::string text;
        double lowest = 1;
        for (const std::size_t plan : plans) {
            if (falls_short(plan, subject_.reference())) continue;
            for (std::size_t a = 0; a < axes.size(); ++a) {
                for (const std::size_t point : thinned(along(axes, a, subject_.reference()), 32)) {
                    const double found = figure_at(plan, metrics::coverage, point).value;
                    if (!(found < lowest) || !falls_short(plan, point)) continue;
                    lowest = found;
                    text = fmt::format(
                        "With {}, it holds in only {} for {}.", spoken_setting(axes, point, {a}),
                        share_of_estimates(plan, metrics::coverage, point), quoted_titles(subject_, {plan}));
                }
            }
        }
        return text;
    }

    Indices plans_with(const Metric& metric) const {
        Indices plans = subject_.estimating_plans();
        std::erase_if(plans, [&](std::size_t plan) {
            return !std::isfinite(figure(plan, metric).value + figure(plan, metrics::q95).value);
        });
        return plans;
    }

    double promise(std::size_t plan) const {
        return subject_.study.experiment(subject_.reference(), plan).plan->estimation->settings.confidence;
    }

    std::string name(std::size_t plan) const {
        return quoted_titles(subject_, {plan}) + estimator_aside(subject_, plan);
    }

    std::string guard_words(const Indices& plans) const {
        const QualitySweep* const sweep = subject_.sweeps().empty() ? nullptr : &subject_.sweeps().front();
        if (std::ranges::any_of(plans, [&](std::size_t plan) {
                return subject_.sweep_of(plan) != sweep ||
                       guard_names(subject_.study, plan) != guard_names(subject_.study, plans.front());
            }))
            return "For the guard that it shoots, ";
        if (sweep == nullptr) return "For this guard, ";
        const GuardQuality quality = sweep->quality(subject_.study, subject_.reference());
        return fmt::format("For the guard that fails {} of shots{}, ", percent_text(quality.central),
                           quality.varies() ? " in " + quality.central_words() : "");
    }

    /// "25 J too low and 36 J too high", or "46 J and 65 J too high"
    std::string error_range(std::size_t plan) const {
        const double low = figure(plan, metrics::q05).value;
        const double high = figure(plan, metrics::q95).value;
        const int two_digits = decimals_for(std::max(-low, high) / 10, 15);
        const auto size = [&](double error) {
            return with_decimals(std::abs(error), low == 0 && high == 0 ? 0 : two_digits) + " " +
                   subject_.results.unit.symbol;
        };
        if (low >= 0) return fmt::format("{} and {} too high", size(low), size(high));
        if (high <= 0) return fmt::format("{} and {} too low", size(high), size(low));
        return fmt::format("{} too low and {} too high", size(low), size(high));
    }

    std::string missing(std::size_t plan) const {
        const PlanResults& results = subject_.results.plans[plan];
        const Figure& none =
            results.at(subject_.reference(), metrics::no_estimate, results.estimators().front());
        if (none.value < 0.005) return {};
        return fmt::format(", but {} of its tests give none", chance_text(none, subject_.results));
    }

    const Subject& subject_;
};

}  // namespace

void add_estimate_answer(Page& page, const Subject& subject) {
    const EstimateTeller estimates(subject);
    std::vector<Item> items = estimates.limits();
    if (const std::optional<Item> errors = estimates.errors()) items.insert(items.begin(), *errors);
    page.items(items);
}

}  // namespace guardsim::report
