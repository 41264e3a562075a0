#include "planners/design/overview.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "planners/design/counting_rows.hpp"
#include "planners/plan_keys.hpp"
#include "planners/search/digits.hpp"

namespace guardsim {
namespace {

void add_once(std::vector<std::string>& all, std::string_view text) {
    if (std::ranges::count(all, text) == 0) all.emplace_back(text);
}

/// Whether it is a variables plan whose verdicts are the same for every spread of a guard's curve.
bool is_free_of_sd(const Experiment& experiment) {
    const VariablesTraits* const variables = experiment.plan->traits().variables();
    const Guard& guard = *experiment.plan_guard();
    const Rig& rig = experiment.rig;
    return variables != nullptr && !variables->sd && variables->level == experiment.requirement.level &&
           !guard.curve->logarithmic && guard.lot_sd == 0 && !guard.has_flaws() &&
           (experiment.target().shots_per_panel == 1 || guard.hit_factor == 1) && !rig.scatters() &&
           !rig.misses() && rig.bias_sd == 0 && rig.reading_sd == 0;
}

/// Curves that are all shifted to make a guard better, which keeps their sd, or all scaled, which keeps its
/// share of their mean.
struct Curves {
    std::vector<std::string> shapes;
    std::vector<double> spreads;
    bool is_uncertain = false;
    bool has_any_sd = true;

    void add(const Experiment& experiment) {
        const Guard& guard = *experiment.plan_guard();
        const Curve& curve = *guard.curve;
        add_once(shapes, curve.family_name());
        spreads.push_back(curve.logarithmic ? with_digits(curve.sd() / curve.mean(), 3)
                                            : with_digits(curve.sd(), 4));
        is_uncertain |= guard.is_uncertain();
        has_any_sd &= is_free_of_sd(experiment);
    }

    std::string text(const std::function<std::string(double)>& spread, std::string_view suffix) const {
        const auto [least, most] = std::ranges::minmax(spreads);
        return fmt::format("a {} curve with {}", fmt::join(shapes, " or "),
                           has_any_sd     ? "any sd"
                           : is_uncertain ? "an sd as uncertain as its shots leave it"
                           : least == most
                               ? fmt::format("an sd of {}{}", spread(least), suffix)
                               : fmt::format("an sd from {} to {}{}", spread(least), spread(most), suffix));
    }
};

}  // namespace

std::string assumption_of(const DesignProblem& problem, const FoundPlan& found) {
    const CountingPlan* const counting = found.counting();
    if (counting != nullptr && !counting->level && problem.is_distribution_free()) return "";
    Curves shifted;
    Curves scaled;
    bool has_flaws = false;
    for (std::size_t truth = 0; truth < problem.truths.size(); ++truth) {
        const Experiment experiment = found.experiment(truth, problem.risks.good);
        const Guard& guard = *experiment.plan_guard();
        if (!guard.curve) return "";
        (guard.curve->logarithmic ? scaled : shifted).add(experiment);
        has_flaws |= guard.has_flaws();
    }
    const LevelUnit& unit = problem.truths.front().rig.unit;
    std::vector<std::string> kinds;
    if (!shifted.shapes.empty()) kinds.push_back(shifted.text([&](double sd) { return unit.text(sd); }, ""));
    if (!scaled.shapes.empty()) kinds.push_back(scaled.text(percent, " of its mean"));
    return fmt::format("{}{}", fmt::join(kinds, ", or "), has_flaws ? ", and the scenario's flaws" : "");
}

std::vector<std::string> provisos_of(const DesignProblem& problem, const FoundPlan& found) {
    const LevelUnit& unit = problem.truths.front().rig.unit;
    bool shares_panels = false;
    bool has_panel_effects = false;
    bool has_lots = false;
    bool is_displaced = false;
    std::vector<std::string> aims;
    std::vector<std::string> guess_errors;
    const double level = found.counting() != nullptr
                             ? found.counting()->level.value_or(problem.truths.front().requirement.level)
                             : no_value;
    for (std::size_t truth = 0; truth < problem.truths.size(); ++truth) {
        const Experiment experiment = found.experiment(truth, problem.risks.good);
        shares_panels |= experiment.target().shots_per_panel > 1;
        has_panel_effects |= experiment.target().has_panel_effects();
        has_lots |= experiment.plan_guard()->lot_sd > 0;
        is_displaced |= std::abs(experiment.rig.aim(level) - level) > 1e-12 * level;
        add_once(aims, unit.text(experiment.rig.aim(level)));
        if (const auto& estimation = experiment.plan->estimation; estimation && estimation->guess_error)
            add_once(guess_errors, unit.text(*estimation->guess_error));
    }
    std::vector<std::string> provisos;
    if (is_displaced)
        provisos.push_back(
            fmt::format("the rig, asked for {}, aims at {}", unit.text(level), fmt::join(aims, " or ")));
    if (shares_panels)
        provisos.emplace_back(has_panel_effects
                                  ? "a panel's shots affect each other just as the scenario says"
                                  : "a panel's shots are independent, with no hit weakening it");
    if (!guess_errors.empty())
        provisos.push_back(fmt::format("the laboratory's guess of the median errs by {} (sd)",
                                       fmt::join(guess_errors, " or ")));
    if (has_lots)
        provisos.emplace_back("good and bad refer to a guard's central lot, not to the lot that is tested");
    return provisos;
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
    std::vector<std::string> tried;
    for (const PossibleTruth& truth : problem.truths) {
        const std::string& name = truth.guard_and_rig;
        if (name.empty() || tried.size() == most || std::ranges::count(tried, name) > 0) continue;
        tried.push_back(name);
        DesignProblem alone = problem;
        alone.truths = {truth};
        if (const std::optional<FoundPlan> found = single_over_test(alone))
            known.push_back({name, found->assessment.most_panels(), found->bad});
    }
    return known;
}

}  // namespace guardsim
