#include "planners/design/effort.hpp"

#include <algorithm>
#include <cmath>

#include "planners/search/digits.hpp"

namespace guardsim {

std::optional<int> least_effort(int start, const EffortRange& range,
                                const std::function<Attempt(int)>& attempt) {
    if (range.most < range.least) return std::nullopt;
    std::optional<int> too_little;
    std::optional<int> enough;
    double stride = std::max(range.tolerance, 0.01);  // a share; it doubles until both sides are found
    for (int effort = std::clamp(start, range.least, range.most);; stride = std::min(2 * stride, 2.0)) {
        const auto [meets, shortfall] = attempt(effort);
        (meets ? enough : too_little) = effort;
        if (too_little == range.most || enough == range.least) return enough;
        const double slack = range.tolerance * effort;
        if (enough && too_little && *enough - *too_little <= std::max(1.0, slack)) return enough;
        if (meets && slack > 1 && shortfall >= 1 - range.tolerance) return enough;

        const bool is_foreseen = !std::isnan(shortfall);
        double next =
            effort * (is_foreseen ? std::clamp(shortfall, 1 / 3.0, 3.0) * (1 + range.tolerance / 2) : 1);
        if (enough && too_little) {
            const double rim = std::max(1.0, (*enough - *too_little) / (is_foreseen ? 5.0 : 2.0));
            next = std::min(std::max(next, *too_little + rim), *enough - rim);
        } else if (meets) {
            next = std::min({next, effort / (1 + stride), effort - 1.0});
        } else {
            next = std::max({next, effort * (1 + stride), effort + 1.0});
        }
        effort = static_cast<int>(std::clamp<double>(std::round(next), range.least, range.most));
    }
}

BadScale::BadScale(double good, int digits) : good_probit_(normal_quantile(good)), digits_(digits) {}

double BadScale::bad_at(int effort) const {
    const double bad = normal_cdf(good_probit_ + 2 * std::sqrt(static_cast<double>(effort) / usual_effort));
    const double last_digit = std::pow(10.0, std::floor(std::log10(bad)) + 1 - digits_);
    return with_digits(std::ceil(bad / last_digit) * last_digit, digits_);
}

EffortRange BadScale::range() const {
    const double worst = 1 - 1.01 * std::pow(10.0, -digits_);  // which rounds up to less than 1
    const double probits = std::max(normal_quantile(worst) - good_probit_, 0.0);
    return {100, static_cast<int>(usual_effort * probits * probits / 4), std::pow(10.0, -digits_) / 2};
}

}  // namespace guardsim
