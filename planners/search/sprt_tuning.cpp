#include "planners/search/sprt_tuning.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "planners/search/boundary.hpp"
#include "planners/search/digits.hpp"
#include "sim/statistics.hpp"

namespace guardsim {
namespace {

/// The grid of the bounds on the log likelihood ratio. Six digits of the nominal risks resolve it.
constexpr double bound_step = 1e-4;

// In states. Once a plan is in hand other truncation points gain little, so they get less work.
constexpr std::int64_t work_to_find = 2'000'000'000;
constexpr std::int64_t work_to_improve = 100'000'000;

/// The nearest probability with six significant digits that lies strictly between 0 and 1.
double printable(double probability) { return with_digits(std::clamp(probability, 1e-307, 0.999999), 6); }

/// How far below and above zero the log likelihood ratio must go, in steps of the grid.
struct Bounds {
    int accept = 1;
    int reject = 1;
};

/// Inverts Wald's formulae. The smaller risk is derived from the rounded larger one, which may be near 1.
RiskPoints nominal_risks(const RiskPoints& risks, Bounds bounds) {
    const double low = std::exp(-bounds.accept * bound_step);   // beta / (1 - alpha)
    const double high = std::exp(-bounds.reject * bound_step);  // alpha / (1 - beta)
    double alpha = printable(high * (1 - low) / (1 - low * high));
    double beta = printable(low * (1 - high) / (1 - low * high));
    if (alpha > beta) {
        beta = printable(low * (1 - alpha));
    } else {
        alpha = printable(high * (1 - beta));
    }
    return {printable(risks.good), printable(risks.bad), alpha, beta};
}

/// The least value in (failing, most] that passes, for a test that passes from some value on.
template <class Test>
std::optional<int> first_passing(int failing, int most, int step, const Test& passes) {
    int passing = std::min(failing + step, most);
    while (!passes(passing)) {
        if (passing == most) return std::nullopt;
        failing = passing;
        step *= 4;
        passing = std::min(failing + step, most);
    }
    while (passing - failing > 1) {
        const int middle = std::midpoint(failing, passing);
        (passes(middle) ? passing : failing) = middle;
    }
    return passing;
}

/// From the cap down, but first those beside a step in the last acceptance number: there the risks jump.
std::vector<int> truncation_points(const RiskPoints& risks, int least_cap, int cap) {
    const double fall = std::log1p(-risks.good) - std::log1p(-risks.bad);
    const double slope = fall / (std::log(risks.bad / risks.good) + fall);
    std::vector<int> points;
    for (int n = cap; n >= least_cap; --n) points.push_back(n);
    std::ranges::stable_partition(
        points, [&](int n) { return n == cap || std::floor((n - 1) * slope) < std::floor((n + 1) * slope); });
    return points;
}

class SprtSearch {
public:
    explicit SprtSearch(const RiskPoints& risks) : risks_(risks) {}

    SprtResult run(int least_cap, int cap) {
        int tried = 0;
        for (const int max_shots : truncation_points(risks_, least_cap, cap)) {
            constexpr int always_tried = 3;
            const bool content = best_ && tried >= always_tried && work_ > work_to_improve;
            if (content || work_ > work_to_find) return {best_, false};
            try_truncation(max_shots);
            ++tried;
        }
        return {best_, work_ <= work_to_find};
    }

private:
    /// Widening a bound lowers its own risk, and raises the other risk and the cost. So widening each in
    /// turn, by no more than its risk demands, ends at the cheapest pair that meets both.
    void try_truncation(int max_shots) {
        Bounds bounds;
        Bounds stride{4096, 4096};
        const auto widen = [&](int Bounds::*bound, double Figures::*risk, double limit) {
            // By Wald's inequality a bound this wide adds less than 1e-5 of the limit to its risk.
            const int widest = static_cast<int>((12 - std::log(limit)) / bound_step);
            const auto found = first_passing(bounds.*bound, widest, stride.*bound, [&](int value) {
                Bounds trial = bounds;
                trial.*bound = value;
                return within(evaluate(trial, max_shots).*risk, limit);
            });
            if (!found) return false;
            stride.*bound = std::max(1, (*found - bounds.*bound) / 8);
            bounds.*bound = *found;
            return true;
        };
        while (work_ <= work_to_find) {
            const Figures figures = evaluate(bounds, max_shots);
            if (figures.cost >= best_cost_) return;
            if (figures.meet(risks_)) {
                // Narrow bounds can end every test early, and a plan must have no stage that is never
                // reached.
                const RiskPoints nominal = nominal_risks(risks_, bounds);
                best_ = {nominal, total_shots(trimmed_stages(sprt_stages(nominal, max_shots)))};
                best_cost_ = figures.cost;
                return;
            }
            const bool widened = within(figures.alpha, risks_.alpha)
                                     ? widen(&Bounds::accept, &Figures::beta, risks_.beta)
                                     : widen(&Bounds::reject, &Figures::alpha, risks_.alpha);
            if (!widened) return;
        }
    }

    Figures evaluate(Bounds bounds, int max_shots) {
        const Boundary boundary =
            boundary_of(sprt_stages(nominal_risks(risks_, bounds), max_shots), max_shots);
        work_ += states_in(boundary);
        return figures_of(boundary, risks_);
    }

    RiskPoints risks_;
    std::int64_t work_ = 0;
    std::optional<SprtSettings> best_;
    double best_cost_ = infinity;
};

}  // namespace

SprtResult tune_sprt(const RiskPoints& risks, int least_cap, int cap) {
    if (printable(risks.good) == printable(risks.bad)) return {.settings = std::nullopt, .exhaustive = false};
    return SprtSearch(risks).run(least_cap, cap);
}

}  // namespace guardsim
