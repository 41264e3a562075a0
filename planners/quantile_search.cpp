#include "planners/quantile_search.hpp"

#include <cmath>

namespace guardsim {

QuantileSearch::QuantileSearch(double target, double skew) : z_(normal_quantile(target)) {
    if (skew == 1) return;
    c_ = find_root(
        [=](double c) { return c * (normal_cdf(c) + skew * normal_cdf(-c)) - (skew - 1) * normal_pdf(c); },
        -8, 8);
}

double QuantileSearch::next_level(State& state, Shot last) const {
    const auto [tau, beta] = state;
    const double r = std::sqrt(1 + beta * beta * tau * tau);
    const double u = (z_ + beta * c_ * tau) / r;
    const double tail = normal_cdf(-std::abs(u));
    const double v = u < 0 ? tail : 1 - tail;
    const double e = beta * tau * tau * normal_pdf(u) / r;
    const double gain = e / (tail * (1 - tail));
    state.tau = std::sqrt(tau * tau - gain * e);
    return last.level - gain * (static_cast<int>(last.failed) - v) - c_ * (tau - state.tau);
}

}  // namespace guardsim
