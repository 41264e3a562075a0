#include <fmt/format.h>

#include "cli/command.hpp"
#include "output/design_tables.hpp"
#include "scenarios/design_scenario.hpp"
#include "sim/size_limits.hpp"

namespace guardsim {
namespace {

constexpr int default_estimating_cap = 500;

int design(const Arguments& arguments) {
    const Format format = arguments.format();
    const RiskPoints risks{arguments.probability("--good"), arguments.probability("--bad"),
                           arguments.probability("--alpha"), arguments.probability("--beta")};
    std::optional<int> cap;
    if (arguments.has("--max-shots"))
        cap = static_cast<int>(arguments.integer("--max-shots", 1, size_limit::shots));
    if (arguments.has("--output")) arguments.output(arguments.existing(), arguments.all("--scenario"));
    const std::optional<Scenario> source =
        arguments.has("--scenario") ? std::optional(arguments.scenario("--scenario")) : std::nullopt;
    DesignScenario scenario(risks, source, arguments.maybe("--scenario").value_or(""));
    if (source && scenario.candidates().empty())
        warn(arguments.text("--scenario") + " has no estimating or variables plan to size");

    const PassFailDesigns designs = design_pass_fail(risks, cap);
    scenario.add(designs);
    std::vector<SizedRow> sized;
    for (const DesignScenario::Candidate& candidate : scenario.candidates()) {
        note(fmt::format("Sizing {}{}", candidate.name, candidate.by_variables ? "" : " by simulation"));
        const int most = cap.value_or(default_estimating_cap);
        sized.push_back({candidate.name,
                         size_plan(scenario.study_maker(candidate), risks, most / candidate.shots_per_count),
                         most, candidate.by_variables, candidate.keeps_margin});
        if (sized.back().plan) scenario.add(candidate, *sized.back().plan);
    }

    print_table(design_table(risks, designs, {sized, scenario.unit(), scenario.caveats()}), format);
    if (!is_for_programs(format))
        print_table(decision_table(std::string(family_names.back()), designs.near_optimal->stages), format);
    if (arguments.has("--output")) {
        write_whole(arguments.text("--output"), scenario.text(), arguments.existing());
        note(fmt::format("The plans are in {}", arguments.text("--output")));
    }
    return 0;
}

}  // namespace

Command design_command() {
    using enum Option::Use;
    return {
        "design",
        "Find the plan of each family that meets two risks with the fewest shots",
        "guardsim design --good 0.01 --bad 0.1 --alpha 0.05 --beta 0.05 -o plans.toml",
        {{"--good", "P", "The failure probability of a good guard", required},
         {"--bad", "P", "The failure probability of a bad guard", required},
         {"--alpha", "A", "How often a good guard may be rejected", required},
         {"--beta", "B", "How often a bad guard may be accepted", required},
         {"--max-shots", "N", "The cap (default: 1.5 times the single plan, and 500 for estimating plans)"},
         {"--scenario", "SCENARIO",
          "Also size this file's estimating and variables plans, on its guard and rig"},
         options::set(),
         options::seed(),
         options::output("Write the plans as a scenario", optional),
         options::force(),
         options::format()},
        design};
}

}  // namespace guardsim
