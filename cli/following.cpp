#include "cli/following.hpp"

#include <fmt/format.h>

#include "output/escape.hpp"
#include "scenarios/section.hpp"

namespace guardsim {

Option guess_option() {
    return {"--guess", "LEVEL", "For a plan with guess_error: the laboratory's guess of the median"};
}

std::optional<double> read_guess(const Arguments& arguments, const Experiment& experiment) {
    if (!arguments.has("--guess")) return std::nullopt;
    const Reading reading{"--guess", experiment.rig.unit};
    return Section(reading, nullptr, "")
        .level_of(Node::of_text(arguments.text("--guess")), "the guess", experiment.rig.mass);
}

InputError with_trace_command(const RuleMistake& mistake, const std::string& file, const std::string& plan,
                              std::optional<std::uint64_t> seed, const std::vector<std::string>& settings) {
    const std::int64_t replication = mistake.replication.value_or(0) + 1;
    std::string command =
        fmt::format("guardsim trace {} --plan {} --replication {}", escape::shell(file), plan, replication);
    if (seed) command += fmt::format(" --seed {}", *seed);
    for (const std::string& setting : settings) command += " --set " + escape::shell(setting);
    return InputError(fmt::format("{} (in replication {} of {}). To repeat it: {}", mistake.what(),
                                  replication, plan, command));
}

InputError with_trace_command(const RuleMistake& mistake, const Arguments& arguments,
                              const Scenario& scenario) {
    const Study study = scenario.study();
    std::vector<std::string> settings = arguments.all("--set");
    for (const Node* value : scenario.swept_values(mistake.cell / study.plans.size())) {
        settings.push_back(scenario.axes()[value->axis].key + "=" +
                           (value->is(Node::Type::text) ? value->text : write_value(*value)));
    }
    return with_trace_command(mistake, arguments.text("SCENARIO"), study.shape_of(mistake.cell).name,
                              arguments.has("--seed") ? std::optional(study.seed) : std::nullopt, settings);
}

}  // namespace guardsim
