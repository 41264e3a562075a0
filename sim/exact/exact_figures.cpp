#include "sim/exact/exact_figures.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "sim/exact/endings.hpp"

namespace guardsim {
namespace {

void add_plan_figures(const std::vector<Ending>& endings, int retests, PlanFigures& figures) {
    Branch all;
    std::array<double, 3> verdicts{};
    std::vector<double> survived(retests + 1);
    for (const Ending& ending : endings) {
        all += ending.branch;
        verdicts[static_cast<std::size_t>(ending.result.verdict)] += ending.branch.probability;
        survived[ending.retests_survived] += ending.branch.probability;
    }
    GUARDSIM_EXPECT(std::abs(all.probability - 1) < 1e-7);
    // Dividing by the total, which is one but for rounding, keeps certainties and whole numbers clean.
    for (std::size_t i = 0; i < verdicts.size(); ++i)
        figures.verdicts[i].exact = std::min(verdicts[i] / all.probability, 1.0);
    double approved = 0;
    for (int k = retests; k > 0; --k) {
        approved += survived[k];
        figures.approved_after[k - 1].exact = std::min(approved / all.probability, 1.0);
    }
    const double mean = all.shots / all.probability;
    const double variance = all.squared_shots / all.probability - mean * mean;
    const bool constant = variance < 1e-13 * mean * mean;
    figures.mean_shots.exact = constant ? std::round(mean) : mean;
    figures.sd_shots.exact = constant ? 0 : std::sqrt(variance);
    const double panels = all.panels / all.probability;
    figures.mean_panels.exact = all.panels == all.shots ? figures.mean_shots.exact
                                : std::abs(panels - std::round(panels)) < 1e-12 * panels ? std::round(panels)
                                                                                         : panels;
}

/// Values with probabilities, given that there is an estimate.
class Distribution {
public:
    void add(double value, double probability) {
        atoms_.emplace_back(value, probability);
        total_ += probability;
    }
    template <class Function>
    double mean_of(Function f) const {
        double sum = 0;
        for (const auto& [value, probability] : atoms_) sum += probability * static_cast<double>(f(value));
        return sum / total_;
    }
    double quantile(double share) {
        if (!std::ranges::is_sorted(atoms_)) std::ranges::sort(atoms_);
        double below = 0;
        for (const auto& [value, probability] : atoms_) {
            below += probability;
            if (below >= share * total_ * (1 - 1e-12)) return value;
        }
        return no_value;
    }

private:
    std::vector<std::pair<double, double>> atoms_;
    double total_ = 0;
};

void add_quantity_figures(Distribution& errors, Distribution& lowers, double truth, QuantityFigures& out) {
    const double bias = out.bias.exact = errors.mean_of([](double e) { return e; });
    out.empirical_sd.exact = std::sqrt(errors.mean_of([&](double e) { return (e - bias) * (e - bias); }));
    out.rmse.exact = std::sqrt(errors.mean_of([](double e) { return e * e; }));
    out.overstated.exact = errors.mean_of([](double e) { return e > 0; });
    out.median_bias.exact = errors.quantile(0.5);
    out.q05.exact = errors.quantile(0.05);
    out.q95.exact = errors.quantile(0.95);
    out.coverage.exact = lowers.mean_of([&](double lower) { return lower <= truth; });
    out.unbounded.exact = lowers.mean_of([](double lower) { return std::isinf(lower); });
    out.median_lower.exact = lowers.quantile(0.5);
}

void add_estimator_figures(const std::vector<PossibleTest>& tests, std::size_t estimator,
                           const Experiment& experiment, EstimatorFigures& out) {
    const Guard& guard = *experiment.plan_guard();
    const Truth truth = guard.truth(experiment.requirement.ir_probability);
    std::array<Distribution, 3> errors;
    std::array<Distribution, 3> lowers;
    Distribution existence;
    for (const PossibleTest& test : tests) {
        const Estimate& estimate = test.estimates[estimator];
        existence.add(estimate.exists() ? 1 : 0, test.probability);
        for (std::size_t q = 0; q < errors.size() && estimate.exists(); ++q) {
            const Score s = score(estimate, truth, q);
            if (!std::isnan(s.error)) errors[q].add(s.error, test.probability);
            if (!std::isnan(s.lower)) lowers[q].add(s.lower, test.probability);
        }
    }
    out.no_estimate.exact = existence.mean_of([](double exists) { return 1 - exists; });
    out.failure_at_estimate.exact =
        errors[ir_index].mean_of([&](double e) { return guard.failure_probability(truth.ir + e); });
    const std::array truths{truth.ir, truth.ir50, truth.sd};
    for (std::size_t q = 0; q < errors.size(); ++q)
        add_quantity_figures(errors[q], lowers[q], truths[q], out.quantities[q]);
}

}  // namespace

void add_exact_figures(const Experiment& experiment, double most_tests, PlanFigures& figures,
                       const std::atomic<bool>* stop) {
    if (experiment.plan->traits().estimating() == nullptr) {
        if (const auto endings = exact_endings(experiment, most_tests, stop))
            add_plan_figures(*endings, experiment.plan->traits().retests(), figures);
        return;
    }
    const std::optional<std::vector<PossibleTest>> tests = enumerate_tests(experiment, 1, most_tests, stop);
    if (!tests) return;
    add_plan_figures(endings_of(*tests), 0, figures);
    Distribution unmet;
    for (const PossibleTest& test : *tests) unmet.add(test.outcome.stop_unmet ? 1 : 0, test.probability);
    figures.stop_unmet.exact = unmet.mean_of(std::identity());
    for (std::size_t r = 0; r < figures.records.size(); ++r) {
        Distribution values;
        Distribution missing;
        for (const PossibleTest& test : *tests) {
            missing.add(std::isnan(test.records[r]) ? 1 : 0, test.probability);
            if (!std::isnan(test.records[r])) values.add(test.records[r], test.probability);
        }
        figures.records[r].mean.exact = values.mean_of(std::identity());
        figures.records[r].missing.exact = missing.mean_of(std::identity());
    }
    for (std::size_t e = 0; e < figures.estimators.size(); ++e)
        add_estimator_figures(*tests, e, experiment, figures.estimators[e]);
}

}  // namespace guardsim
