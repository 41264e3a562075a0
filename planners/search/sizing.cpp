#include "planners/search/sizing.hpp"

#include <algorithm>
#include <cmath>

#include "sim/exact/exact_figures.hpp"
#include "sim/input_error.hpp"
#include "sim/random.hpp"
#include "sim/study/simulate.hpp"

namespace guardsim {
namespace {

constexpr double smallest_risk = 1e-4;
constexpr double confirming_factor = 5;

/// The roundest number in the middle half of (low, high].
double round_between(double low, double high) {
    if (std::isinf(low)) low = high - std::max(1.0, std::abs(high) / 10);
    const double middle = (low + high) / 2;
    for (int decimals = 0; decimals < 12; ++decimals) {
        const double scale = std::pow(10.0, decimals);
        const double rounded = std::round(middle * scale) / scale;
        if (std::abs(rounded - middle) <= (high - low) / 4) return rounded + 0.0;
    }
    return middle;
}

PlanFigures exact_at(const Study& study, std::size_t point) {
    PlanFigures figures(study.plans.front());
    add_exact_figures(study.experiment(point, 0), study.exact_limit(), figures);
    return figures;
}

/// An estimating plan's acceptance jumps with its margin, so only a variables plan is sized on exact figures.
bool is_exact(const Study& study) {
    return study.experiment(0, 0).plan->traits().variables() != nullptr &&
           !std::isnan(exact_at(study, 0).verdicts[0].exact + exact_at(study, 1).verdicts[0].exact);
}

class Sizer {
public:
    Sizer(const StudyMaker& make_study, const RiskPoints& risks)
        : make_study_(make_study),
          risks_(risks),
          searching_(std::ceil(std::max(20'000.0, 400 / std::min(risks.alpha, risks.beta)))) {}

    /// A threshold that meets both risks on the searching replications, which are the same for every size.
    std::optional<double> threshold_for(int shots) const {
        const std::optional<Study> study = make_study_(shots, 0);
        if (!study) return std::nullopt;
        if (is_exact(*study)) return exact_threshold(shots);
        const Replications replications{study->seed, 0, static_cast<std::int64_t>(searching_)};
        std::vector<double> good = simulate_surplus(study->experiment(0, 0), replications);
        std::vector<double> bad = simulate_surplus(study->experiment(1, 0), replications);
        const auto highest = good.begin() + errors_allowed(risks_.alpha);
        const auto lowest = bad.end() - 1 - errors_allowed(risks_.beta);
        std::ranges::nth_element(good, highest);
        std::ranges::nth_element(bad, lowest);
        // Where the margin also steers the shots, these simulations speak only for the one that they had.
        const Experiment experiment = study->experiment(0, 0);
        if (const auto* traits = experiment.plan->traits().estimating();
            traits != nullptr && traits->reads_margin)
            return *lowest < 0 && *highest >= 0 ? std::optional(0.0) : std::nullopt;
        if (*highest == infinity &&
            *lowest < infinity)  // a script's own verdicts accept the good guard at any margin
            return *lowest < 0 ? 0 : round_between(*lowest, *lowest + std::max(1.0, *lowest / 10));
        if (!(*highest - *lowest > 1e-9 * std::abs(*highest))) return std::nullopt;
        return round_between(*lowest, *highest);
    }

    std::optional<SizedPlan> confirm(int shots, double threshold) const {
        Study study = *make_study_(shots, threshold);
        if (is_exact(study)) return exact_plan(study, shots, threshold);
        study.seed = stream_key(study.seed + shots, "confirmation");
        study.replications = static_cast<std::int64_t>(confirming_factor * searching_);
        StudyState state;
        run_study(study, {}, state);
        const auto figure = [&](std::size_t point, const Metric& metric) {
            return state
                .figures[point * study.figures_per_point() + figure_index(study.plans.front(), metric)];
        };
        const Figure accepted = figure(0, metrics::accept);
        const SizedPlan plan{shots,
                             study.experiment(0, 0).plan->traits().max_shots,
                             threshold,
                             figure(0, metrics::mean_shots).value,
                             figure(1, metrics::mean_shots).value,
                             figure(0, metrics::mean_panels).value,
                             figure(1, metrics::mean_panels).value,
                             {1 - accepted.value, accepted.mcse},
                             figure(1, metrics::accept),
                             study.replications};
        if (plan.alpha.value > confirmed_limit(risks_.alpha) ||
            plan.beta.value > confirmed_limit(risks_.beta))
            return std::nullopt;
        return plan;
    }

private:
    /// The k between those at which each risk is just met.
    std::optional<double> exact_threshold(int shots) const {
        constexpr double reach = 1000;
        const auto k_accepting = [&](std::size_t point, double share) {
            return find_root(
                [&](double k) {
                    const double accept = exact_at(*make_study_(shots, k), point).verdicts[0].exact;
                    return (std::isnan(accept) ? static_cast<double>(k < 0) : accept) - share;
                },
                -reach, reach);
        };
        const double highest = k_accepting(0, 1 - risks_.alpha);
        const double lowest = k_accepting(1, risks_.beta);
        return lowest < highest ? std::optional(round_between(lowest, highest)) : std::nullopt;
    }

    std::optional<SizedPlan> exact_plan(const Study& study, int shots, double k) const {
        const PlanFigures good = exact_at(study, 0);
        const PlanFigures bad = exact_at(study, 1);
        const double alpha = 1 - good.verdicts[0].exact;
        const double beta = bad.verdicts[0].exact;
        if (!(alpha <= risks_.alpha && beta <= risks_.beta)) return std::nullopt;
        return SizedPlan{shots,
                         shots,
                         k,
                         good.mean_shots.exact,
                         bad.mean_shots.exact,
                         good.mean_panels.exact,
                         bad.mean_panels.exact,
                         {alpha, 0, alpha},
                         {beta, 0, beta}};
    }

    double confirmed_limit(double risk) const {
        return risk - 2 * std::sqrt(risk * (1 - risk) / (confirming_factor * searching_));
    }

    /// Half a standard error of the search below that, so that most candidates are confirmed.
    std::ptrdiff_t errors_allowed(double risk) const {
        return static_cast<std::ptrdiff_t>(std::max(
            0.0, searching_ * confirmed_limit(risk) - std::sqrt(searching_ * risk * (1 - risk)) / 2));
    }

    const StudyMaker& make_study_;
    RiskPoints risks_;
    double searching_;  // replications
};

}  // namespace

std::optional<SizedPlan> size_plan(const StudyMaker& make_study, const RiskPoints& risks, int most_shots) {
    if (std::min(risks.alpha, risks.beta) < smallest_risk)
        throw InputError("estimating plans are sized by simulation, whose limit is a risk of 0.0001");
    if (most_shots < 1) return std::nullopt;
    const Sizer sizer(make_study, risks);

    // More shots are taken to be no worse: double until the risks are met, and then bisect.
    int too_few = 0;
    int enough = 1;
    std::optional<double> threshold;
    while (!(threshold = sizer.threshold_for(enough))) {
        if (enough == most_shots) return std::nullopt;
        too_few = enough;
        enough = std::min(2 * enough, most_shots);
    }
    while (enough - too_few > 1) {
        const int middle = (too_few + enough) / 2;
        const std::optional<double> found = sizer.threshold_for(middle);
        (found ? enough : too_few) = middle;
        if (found) threshold = found;
    }

    for (int stride = 1 + enough / 100;; stride += stride / 2 + 1) {
        if (const auto plan = threshold ? sizer.confirm(enough, *threshold) : std::nullopt) return plan;
        if (enough == most_shots) return std::nullopt;
        enough = std::min(enough + stride, most_shots);
        threshold = sizer.threshold_for(enough);
    }
}

}  // namespace guardsim
