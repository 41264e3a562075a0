// Failure probabilities, element by element.
#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/kernel/probabilities.cpp"
#include <hwy/foreach_target.h>  // compiles this file once for each target

#include "sim/kernel/links-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace guardsim::kernel::HWY_NAMESPACE {

template <class Link>
void probabilities_of(const Curve& curve, std::span<double> levels) {
    const Vec location = all(curve.location);
    const Vec precision = all(1 / curve.scale);
    const bool logarithmic = curve.logarithmic;
    for (std::size_t at = 0; at < levels.size(); at += width()) {
        const Vec level = hn::LoadU(Tag(), &levels[at]);
        const Vec x = logarithmic ? hn::Log(Tag(), clamp(level, 1e-300, 1e300)) : level;
        const Vec probability = Link::cdf(Mul(Sub(x, location), precision));
        hn::StoreU(logarithmic ? IfThenElseZero(Gt(level, all(0)), probability) : probability, Tag(),
                   &levels[at]);
    }
}

/// The commonest curve, in two short loops, which run faster than one long one.
void normal_probabilities(const Curve& curve, std::span<double> levels) {
    const Vec location = all(curve.location);
    const Vec precision = all(1 / curve.scale);
    alignas(Lanes) std::array<double, 8 * lane_count> densities;
    for (std::size_t first = 0; first < levels.size(); first += densities.size()) {
        const std::span<double> chunk =
            levels.subspan(first, std::min(densities.size(), levels.size() - first));
        for (std::size_t at = 0; at < chunk.size(); at += width()) {
            const Vec eta = Mul(Sub(hn::LoadU(Tag(), &chunk[at]), location), precision);
            hn::StoreU(eta, Tag(), &chunk[at]);
            hn::Store(Probit::density(eta), Tag(), &densities[at]);
        }
        for (std::size_t at = 0; at < chunk.size(); at += width())
            hn::StoreU(Probit::cdf(hn::LoadU(Tag(), &chunk[at]), hn::Load(Tag(), &densities[at])), Tag(),
                       &chunk[at]);
    }
}

void probabilities(const Curve& curve, std::span<double> levels) {
    if (curve.link == Link::probit && !curve.logarithmic) return normal_probabilities(curve, levels);
    switch (curve.link) {
        case Link::probit: return probabilities_of<Probit>(curve, levels);
        case Link::logit: return probabilities_of<Logit>(curve, levels);
        case Link::cloglog: return probabilities_of<Cloglog>(curve, levels);
    }
}

}  // namespace guardsim::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace guardsim::kernel {

HWY_EXPORT(probabilities);

void to_failure_probabilities(const Curve& curve, std::span<double> levels) {
    HWY_DYNAMIC_DISPATCH(probabilities)(curve, levels);
}

}  // namespace guardsim::kernel
#endif
