// Every kind of plan: its declaration, and one line in the table.
#include "planners/registry.hpp"

namespace guardsim {

Planner bisection, fixed_energy, ladder, neyer, probit_driven, staged, sprt, three_pod, langlie, staircase,
    robbins_monro, programme, validated, all_of, variables, bayes, scripted;

std::span<const PlanKind> plan_kinds() {
    static constexpr std::array kinds{
        PlanKind{"bisection", bisection, "highest-pass"},
        PlanKind{"fixed-energy", fixed_energy},
        PlanKind{"ladder", ladder, "probit"},
        PlanKind{"neyer", neyer, "probit"},
        PlanKind{"probit", probit_driven, "probit"},
        PlanKind{"staged", staged},
        PlanKind{"sprt", sprt},
        PlanKind{"3pod", three_pod, "probit"},
        PlanKind{"langlie", langlie, "probit"},
        PlanKind{"staircase", staircase, "probit"},
        PlanKind{"robbins-monro", robbins_monro, "next-level"},
        PlanKind{"bayes", bayes, "posterior-probit"},
        PlanKind{"variables", variables},
        PlanKind{"script", scripted, "probit"},
        PlanKind{"programme", programme},
        PlanKind{"validated", validated},
        PlanKind{"all-of", all_of},
    };
    return kinds;
}

}  // namespace guardsim
