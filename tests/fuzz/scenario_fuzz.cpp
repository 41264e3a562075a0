// A scenario that passes its checks must also run, and its stored text must read back the same.
#include <cstdint>
#include <cstdlib>

#include "scenarios/key_paths.hpp"
#include "scenarios/scenario.hpp"
#include "scenarios/text_file.hpp"
#include "sim/input_error.hpp"
#include "sim/study/simulate.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace guardsim;
    std::optional<Scenario> scenario;
    try {
        const std::string text = decode_text({reinterpret_cast<const char*>(data), size}, "fuzz");
        if (find_key(parse_document(text, "fuzz"), "guard.log") != nullptr ||
            text.find("guards") < text.rfind("log"))
            return 0;  // no file is opened
        scenario = Scenario::from_text(text, "fuzz");
    } catch (const InputError&) {
        return 0;
    }
    if (Scenario::from_text(scenario->text(), "stored").text() != scenario->text()) std::abort();
    const Study study = scenario->study();
    for (std::size_t plan = 0; plan < study.plans.size(); ++plan) {
        if (study.costs[plan] > 1e5) continue;
        PlanFigures figures(study.plans[plan]);
        simulate(study.experiment(study.points - 1, plan), study.plans[plan], {study.seed, 0, 3})
            .summarise(figures);
    }
    return 0;
}
