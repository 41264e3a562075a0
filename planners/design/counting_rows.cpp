#include "planners/design/counting_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "planners/design/counting_search.hpp"
#include "planners/design/effort.hpp"
#include "planners/plan_keys.hpp"
#include "sim/size_limits.hpp"

namespace guardsim {
namespace {

using enum PassFailFamily;

bool has_uncertain_guard(const DesignProblem& problem) {
    return std::ranges::any_of(problem.truths, [](const auto& truth) { return truth.guard.is_uncertain(); });
}

/// The plan of at most `problem.panels` that tells the least bad guard from a good one.
DesignRow row_within_panels(const DesignProblem& problem, std::string_view name, PassFailFamily family,
                            const std::vector<double>& levels) {
    const auto most =
        std::min<std::int64_t>(std::int64_t{*problem.panels} * problem.shots_per_panel, size_limit::shots);
    const int cap = std::min(static_cast<int>(most), problem.max_shots.value_or(size_limit::shots));
    const BadScale scale(problem.risks.good, problem.has_independent_shots() ? 4 : 3);
    EffortRange range = scale.range();
    if (!problem.has_independent_shots()) range.tolerance = 0.01;
    DesignRow row{std::string(name)};
    least_effort(BadScale::usual_effort, range, [&](int effort) {
        std::optional<FoundPlan> found =
            CountingSearch(problem, scale.bad_at(effort), levels, cap).find(family);
        if (found) row.found = found;
        return Attempt{found.has_value()};
    });
    // An uncertain sd costs more the higher the level, which the stand-in does not know.
    if (levels.size() > 1 && has_uncertain_guard(problem)) {
        const auto count = static_cast<std::ptrdiff_t>(levels.size() + 2) / 3;
        DesignRow lower = row_within_panels(problem, name, family, {levels.begin(), levels.begin() + count});
        if (!row.found || (lower.found && lower.found->bad <= row.found->bad)) return lower;
    }
    if (!row.found)
        row.notes.push_back(fmt::format(
            "no such plan of at most {} was found that meets the risks, however bad the bad guard",
            counted(cap, "shot")));
    return row;
}

std::string why_none(const DesignProblem& problem, CountingSearch& search, PassFailFamily family) {
    const std::optional<FoundPlan>& whole = search.single();
    if (!whole && problem.has_independent_shots()) {
        return fmt::format(
            "a single plan would need more than {} shots to tell {} from {}: move --good and --bad apart, or "
            "allow larger risks",
            size_limit::shots, problem.risks.good, problem.risks.bad);
    }
    if (!whole) {
        const bool is_too_rare =
            std::min(problem.risks.alpha, problem.risks.beta) < least_simulated_risk && !search.is_exact();
        return is_too_rare
                   ? fmt::format(
                         "its risks have no exact value here, and the limit of a simulation is a risk of {}",
                         least_simulated_risk)
                   : fmt::format(
                         "no such plan was found within {} shots: the two guards lie too close together, "
                         "given what the shots of one test share (a lot, a laboratory, a panel)",
                         size_limit::shots);
    }
    const int needed = total_shots(whole->counting()->stages);
    const int cap = problem.max_shots.value_or(default_cap(needed));
    const std::string within = "in at most " + counted(cap, "shot");
    if (family != near_optimal)
        return fmt::format(
            "no such plan was found that meets the risks {}{}", within,
            family == single || family == curtailed ? fmt::format("; it needs {}", needed) : "");
    const bool is_proved =
        problem.has_independent_shots() && search.has_one_level() && cap < search.last_designs().least_cap;
    return fmt::format("no plan {} both risks {}; --max-shots {} would do",
                       is_proved ? "can meet" : "was found that meets", within, needed);
}

void note_search(const DesignProblem& problem, const PassFailDesigns& designs, PassFailFamily family,
                 DesignRow& row) {
    if (family == two_stage && !designs.two_stage_exhaustive)
        row.notes.emplace_back("the search reached its work limit, so a cheaper plan may exist");
    if (family == sprt && !designs.sprt_exhaustive)
        row.notes.emplace_back("not every truncation point was tried, so a cheaper plan may exist");
    if (family != near_optimal || !row.found || !problem.has_independent_shots()) return;
    const Assessment& figures = row.found->assessment;
    row.notes.push_back(
        fmt::format("it needs {:.2f} mean shots, good and bad together. Lower bound: no pass/fail plan of at "
                    "most {} shots at the required level can need fewer than {:.2f}",
                    Assessment::most(figures.good, &Performance::mean_shots) +
                        Assessment::most(figures.bad, &Performance::mean_shots),
                    designs.cap, std::floor(designs.lower_bound * 100) / 100));
}

/// A plan that may stop after any shot can copy any other, so it is never the dearer.
void take_if_cheaper(std::optional<FoundPlan>& sequential, const std::optional<FoundPlan>& rival) {
    if (!rival || (sequential && sequential->assessment.cost() <= rival->assessment.cost())) return;
    sequential = rival;
    const CountingPlan& plan = *rival->counting();
    sequential->plan = CountingPlan{trimmed_stages(plan.stages), plan.level};
}

/// A search among all `levels`, unless a guard is uncertain. An uncertain sd costs more the higher the level,
/// which the stand-in does not know. So the required level is then the one to beat, and the upper half of the
/// levels is dropped again and again, until that no longer helps.
std::unique_ptr<CountingSearch> over_test_search(const DesignProblem& problem, std::vector<double> levels) {
    const auto search = [&](const std::vector<double>& among) {
        return std::make_unique<CountingSearch>(problem, problem.risks.bad, among, problem.max_shots);
    };
    if (!has_uncertain_guard(problem)) return search(levels);
    std::unique_ptr<CountingSearch> best = search({levels.front()});
    if (!best->single()) return search(levels);
    for (; levels.size() > 1; levels.resize(levels.size() / 2)) {
        const int most = total_shots(best->single()->counting()->stages) - 1;
        if (most < 1) break;
        if (std::unique_ptr<CountingSearch> next = search(levels); next->single(most)) {
            best = std::move(next);
        } else if (!best->has_one_level()) {
            break;
        }
    }
    return best;
}

}  // namespace

void add_required_level_rows(const DesignProblem& problem, const RowSink& add) {
    const std::vector levels{problem.truths.front().requirement.level};
    const std::array kinds{single, curtailed, two_stage, sprt, near_optimal};
    if (problem.panels) {
        for (const PassFailFamily family : kinds)
            add(row_within_panels(problem, name_of(family), family, levels));
        return;
    }
    const std::optional<std::string> reason = obstacle(problem, problem.risks.bad);
    CountingSearch search(problem, problem.risks.bad, levels, problem.max_shots);
    std::optional<FoundPlan> cheapest;
    for (const PassFailFamily family : kinds) {
        DesignRow row{std::string(name_of(family))};
        const bool is_hopeless = reason || !search.single();
        if (!is_hopeless) row.found = search.find(family);
        if (family == near_optimal) take_if_cheaper(row.found, cheapest);
        take_if_cheaper(cheapest, row.found);
        if (!row.found) row.notes.push_back(reason ? *reason : why_none(problem, search, family));
        note_search(problem, search.last_designs(), family, row);
        add(std::move(row));
    }
}

std::optional<FoundPlan> single_over_test(const DesignProblem& problem) {
    const std::vector<double> levels = over_test_levels(problem);
    return problem.panels ? row_within_panels(problem, over_test_names.front(), single, levels).found
                          : over_test_search(problem, levels)->find(single);
}

void add_over_test_rows(const DesignProblem& problem, const RowSink& add) {
    const std::vector<double> levels = over_test_levels(problem);
    const auto [whole_name, sequential_name] = over_test_names;
    if (problem.panels) {
        add(row_within_panels(problem, whole_name, single, levels));
        add(row_within_panels(problem, sequential_name, near_optimal, levels));
        return;
    }
    const std::unique_ptr<CountingSearch> chosen = over_test_search(problem, levels);
    CountingSearch& search = *chosen;
    const auto add_row = [&](std::string_view name, PassFailFamily family,
                             const std::optional<FoundPlan>& found) {
        add({std::string(name), found,
             found ? std::vector<std::string>() : std::vector{why_none(problem, search, family)}});
    };
    add_row(whole_name, single, search.find(single));
    std::optional<FoundPlan> sequential;
    if (search.single()) {
        sequential = search.find(near_optimal);
        take_if_cheaper(sequential, search.find(curtailed));
    }
    add_row(sequential_name, near_optimal, sequential);
}

}  // namespace guardsim
