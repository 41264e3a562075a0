// Type approval followed by re-tests (Horsfall, Ringrose and Watson 2008, section 6).
#include <fmt/format.h>

#include "planners/plan_keys.hpp"

namespace guardsim {
namespace {

struct Programme {
    enum Part { none = -1, first, retest };

    std::string first_name;
    std::string retest_name;
    int retests;
    bool repeat_first;
    double ageing;

    struct State {
        Part running = none;
        int round = 0;  // 0 is the type approval, and then the re-tests count from 1
        double strength = 1;
    };

    Request step(State& state, const Progress& progress) const {
        const auto run = [&](Part part) {
            state.running = part;
            return RunPart{.index = part, .strength = state.strength};
        };
        if (state.running == none) return run(first);
        const Verdict verdict = progress.reply.part.verdict;
        if (verdict == Verdict::reject && state.running == retest && repeat_first) return run(first);
        if (verdict != Verdict::accept)
            return End{.verdict = verdict, .retests_survived = std::max(state.round - 1, 0)};
        if (state.round == retests) return End{.verdict = Verdict::accept, .retests_survived = retests};
        ++state.round;
        state.strength *= 1 - ageing;
        return run(retest);
    }

    std::string describe(const LevelUnit& /*unit*/) const {
        return fmt::format(
            "Approves by {}, then runs {} by {}; a failed re-test {}{}", first_name,
            counted(retests, "re-test"), retest_name,
            repeat_first ? "calls for " + first_name + " again" : "withdraws the approval",
            ageing > 0
                ? fmt::format("; the guard loses {} of its resistance before each re-test", percent(ageing))
                : "");
    }
};

}  // namespace

std::shared_ptr<const Procedure> programme(PlanKeys& keys) {
    constexpr std::array<std::string_view, 2> on_failure{"reject", "repeat-first"};
    const Plan& first = keys.part("first");
    const Plan& retest = keys.part("retest");
    const Programme rule{first.name, retest.name, keys.count("retests", 0),
                         keys.choice("on_failure", on_failure) == 1,
                         keys.has("ageing") ? keys.number("ageing") : 0};
    if (rule.ageing < 0 || rule.ageing >= 1)
        keys.refuse("ageing", "must be a fraction from 0 up to, but not including, 1");
    const double round_shots = retest.traits().max_shots + (rule.repeat_first ? first.traits().max_shots : 0);
    return make_procedure(
        rule,
        {keys.capped("retests", first.traits().max_shots + rule.retests * round_shots),
         CompositeTraits{.retests = rule.retests, .key_needing_curve = rule.ageing > 0 ? "ageing" : ""}});
}

}  // namespace guardsim
