#include "planners/search/whole_stages.hpp"

namespace guardsim {

bool lottery_meets(const Figures& strict, const Figures& lenient, const RiskPoints& risks) {
    constexpr double margin = 1 + 1e-9;  // a "no" ends a search, so rounding must err towards "yes"
    const double alpha = risks.alpha * margin;
    const double strict_share =
        strict.alpha <= alpha ? 1 : (alpha - lenient.alpha) / (strict.alpha - lenient.alpha);
    return strict_share * strict.beta + (1 - strict_share) * lenient.beta <= risks.beta * margin;
}

std::optional<SinglePlan> smallest_single_plan(RiskTables& tables, int most_shots) {
    int least_cap = 1;
    int allowed = 0;
    for (int shots = 1; shots <= most_shots; ++shots) {
        const Tail& alpha = tables.alpha.after(shots);
        const Tail& beta = tables.beta.after(shots);
        while (!within(alpha(allowed), tables.risks.alpha)) ++allowed;
        const Figures lenient{.alpha = alpha(allowed), .beta = beta(allowed)};
        if (allowed < shots && lenient.meet(tables.risks)) return SinglePlan{shots, allowed, least_cap};
        const Figures strict{.alpha = alpha(allowed - 1), .beta = beta(allowed - 1)};
        if (!lottery_meets(strict, lenient, tables.risks)) least_cap = shots + 1;
    }
    return std::nullopt;
}

}  // namespace guardsim
