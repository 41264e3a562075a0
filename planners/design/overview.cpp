#include "planners/design/overview.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "planners/design/counting_rows.hpp"
#include "planners/plan_keys.hpp"
#include "planners/search/digits.hpp"

namespace guardsim {

std::string assumption_of(const DesignProblem& problem, const FoundPlan& found) {
    const CountingPlan* const counting = found.counting();
    if (counting != nullptr && !counting->level && problem.is_distribution_free()) return "";
    std::vector<std::string> shapes;
    std::vector<double> sds;
    bool has_flaws = false;
    bool is_uncertain = false;
    for (std::size_t truth = 0; truth < problem.truths.size(); ++truth) {
        const Experiment experiment = found.experiment(truth, problem.risks.good);
        const Guard& guard = *experiment.plan_guard();
        if (!guard.curve) return "";
        if (std::ranges::count(shapes, guard.curve->family_name()) == 0)
            shapes.emplace_back(guard.curve->family_name());
        sds.push_back(with_digits(guard.curve->sd(), 3));
        has_flaws |= guard.has_flaws();
        is_uncertain |= guard.is_uncertain();
    }
    const LevelUnit& unit = problem.truths.front().rig.unit;
    const auto [least, most] = std::ranges::minmax(sds);
    return fmt::format("a {} curve with {}{}", fmt::join(shapes, " or "),
                       is_uncertain ? "an sd as uncertain as its shots leave it"
                       : least == most
                           ? "an sd of " + unit.text(least)
                           : fmt::format("an sd from {} to {}", unit.text(least), unit.text(most)),
                       has_flaws ? ", and the scenario's flaws" : "");
}

const DesignRow* chosen_row(const DesignProblem& problem, std::span<const DesignRow> rows) {
    const auto merit = [&](const DesignRow& row) {
        return std::pair{problem.panels ? row.found->bad : 0, row.found->assessment.cost()};
    };
    const DesignRow* best = nullptr;
    for (const DesignRow& row : rows) {
        if (row.found && row.caveats.empty() && (best == nullptr || merit(row) < merit(*best))) best = &row;
    }
    return best;
}

std::vector<AcceptanceBand> acceptance_bands(const DesignProblem& problem, const FoundPlan& found) {
    const Assessment& figures = found.assessment;
    Sampling sampling = figures.sampling;
    sampling.tries_exact = figures.is_exact();
    sampling.replications = std::clamp<std::int64_t>(sampling.replications / 16, 400, 10'000);
    // Evenly spaced in probits, with the two risk points among them.
    const int steps = figures.is_exact() ? 12 : 6;
    std::vector<AcceptanceBand> bands;
    for (int step = -steps / 2; step <= steps + steps / 2; ++step) {
        const double z = std::lerp(normal_quantile(problem.risks.good), normal_quantile(found.bad),
                                   static_cast<double>(step) / steps);
        const double p = std::clamp(normal_cdf(z), 1e-300, 1 - 1e-12);
        const std::vector<Performance> all = step == 0 ? figures.good
                                             : step == steps
                                                 ? figures.bad
                                                 : performances(problem, found.experiment, p, sampling);
        const auto [low, high] = std::ranges::minmax(all, {}, &Performance::accepted);
        bands.push_back({p, low.accepted, high.accepted});
    }
    return bands;
}

std::vector<KnownTruth> known_truths(const DesignProblem& problem) {
    constexpr std::size_t most = 12;
    std::vector<KnownTruth> known;
    for (std::size_t truth = 0; problem.truths.size() > 1 && truth < std::min(problem.truths.size(), most);
         ++truth) {
        DesignProblem alone = problem;
        alone.truths = {problem.truths[truth]};
        KnownTruth& entry =
            known.emplace_back(KnownTruth{alone.truths.front().name, no_value, no_value, no_value});
        add_over_test_rows(alone, [&](const DesignRow& row) {
            if (!row.found) return;
            if (row.name != over_test_names.front()) {
                entry.sequential_panels = row.found->assessment.good.front().mean_panels;
                return;
            }
            entry.panels = row.found->assessment.most_panels();
            entry.bad = row.found->bad;
        });
    }
    return known;
}

}  // namespace guardsim
