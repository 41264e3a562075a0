// Estimate a curve, then test it in its tail (Pera et al. 2025, sections 5 and 6).
#include <fmt/format.h>

#include "planners/plan_keys.hpp"

namespace guardsim {
namespace {

struct Validated {
    std::string first_name;
    std::string validation_name;
    double target;
    Increment overshoot;

    struct State {
        int parts_run = 0;
    };

    Request step(State& state, const Progress& progress) const {
        const int done = state.parts_run++;
        if (done == 0) return RunPart{.index = 0};
        if (done == 2 || progress.reply.part.verdict != Verdict::accept)
            return End{.verdict = progress.reply.part.verdict};
        if (!progress.reply.part.curve) return End{.verdict = Verdict::undecided};
        const double fitted = progress.reply.part.curve->quantile(target);
        return RunPart{.index = 1, .level = overshoot.moved(fitted, 1)};
    }

    std::string describe(const LevelUnit& unit) const {
        return fmt::format(
            "Runs the plan {} and, if that accepts, lets the plan {} decide, fired at the fitted {} point{}",
            first_name, validation_name, percent(target),
            overshoot.size > 0 ? " plus " + increment_text(overshoot, unit) : "");
    }
};

}  // namespace

std::shared_ptr<const Procedure> validated(PlanKeys& keys) {
    const Plan& first = keys.part("first");
    if (!first.estimation || !first.estimation->estimators.front()->has_curve()) {
        keys.refuse("first", "must be an estimating plan whose first estimator fits a curve, as probit does");
    }
    const Plan& validation = keys.part("validation");
    if (!validation.is_pass_fail()) keys.refuse("validation", "must be a pass/fail plan");
    const Validated rule{first.name, validation.name, keys.target(),
                         keys.has("overshoot") ? keys.increment("overshoot") : Increment{}};
    return make_procedure(
        rule, {keys.capped("validation", first.traits().max_shots + validation.traits().max_shots),
               CompositeTraits{.key_needing_curve = "validation"}});
}

}  // namespace guardsim
