// Several criteria that must all be met, as the E1 and E2 tests of Horsfall, Ringrose and Watson (2008).
#include <algorithm>

#include "planners/plan_keys.hpp"

namespace guardsim {
namespace {

struct AllOf {
    std::vector<std::string> names;
    std::optional<int> allowed_failures;  // of all parts together

    struct State {
        int parts_run = 0;
        int rejected = 0;  // 0 or 1
        int undecided = 0;
        int failures = 0;
    };

    Request step(State& state, const Progress& progress) const {
        if (state.parts_run > 0) {
            if (allowed_failures)
                state.failures =
                    std::min(state.failures + progress.reply.part.failures, *allowed_failures + 1);
            if (progress.reply.part.verdict == Verdict::reject ||
                state.failures > allowed_failures.value_or(0))
                state.rejected = 1;
            if (progress.reply.part.verdict == Verdict::undecided) state.undecided = 1;
        }
        if (state.parts_run < std::ssize(names)) return RunPart{.index = state.parts_run++};
        if (state.rejected == 1) return End{.verdict = Verdict::reject};
        return End{.verdict = state.undecided == 1 ? Verdict::undecided : Verdict::accept};
    }

    std::string describe(const LevelUnit& /*unit*/) const {
        return "Runs " + listed(names) + " to the end, and accepts only if each accepts" +
               (allowed_failures ? ", with at most " + counted(*allowed_failures, "failure") + " in all"
                                 : "");
    }
};

}  // namespace

std::shared_ptr<const Procedure> all_of(PlanKeys& keys) {
    AllOf rule;
    if (keys.has("allowed_failures")) rule.allowed_failures = keys.count("allowed_failures", 0);
    double shots = 0;
    for (const Plan* part : keys.parts("plans")) {
        const PassFailTraits* const counting = part->traits().pass_fail();
        if (rule.allowed_failures && (counting == nullptr || counting->stages.size() != 1))
            keys.refuse("allowed_failures",
                        "needs parts that fire a fixed number of shots, and " + part->name + " does not");
        rule.names.push_back(part->name);
        shots += part->traits().max_shots;
    }
    return make_procedure(rule, {keys.capped("plans", shots),
                                 CompositeTraits{.adds_failures = rule.allowed_failures.has_value()}});
}

}  // namespace guardsim
