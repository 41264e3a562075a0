// Link functions, element by element.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/kernel/terms.cpp"
#include <hwy/foreach_target.h>  // compiles this file once for each target

#include "sim/kernel/links-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace guardsim::kernel::HWY_NAMESPACE {

template <class Link>
void terms_of(std::span<TermBlock> blocks) {
    for (TermBlock& block : blocks) {
        for (std::size_t at = 0; at < lane_count; at += width()) Link::terms(block, at);
    }
}

void terms(Link link, std::span<TermBlock> blocks) {
    switch (link) {
        case Link::probit: return terms_of<Probit>(blocks);
        case Link::logit: return terms_of<Logit>(blocks);
        case Link::cloglog: return terms_of<Cloglog>(blocks);
    }
}

template <class Link>
void probabilities_of(const Curve& curve, std::span<Lanes> levels) {
    const Vec location = all(curve.location);
    const Vec precision = all(1 / curve.scale);
    for (Lanes& block : levels) {
        for (std::size_t at = 0; at < lane_count; at += width()) {
            const Vec level = load(block, at);
            const Vec x = curve.logarithmic ? hn::Log(Tag(), clamp(level, 1e-300, 1e300)) : level;
            const Vec probability = Link::cdf(Mul(Sub(x, location), precision));
            store(curve.logarithmic ? IfThenElseZero(Gt(level, all(0)), probability) : probability, block,
                  at);
        }
    }
}

void probabilities(const Curve& curve, std::span<Lanes> levels) {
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

HWY_EXPORT(terms);
HWY_EXPORT(probabilities);

void evaluate_terms(Link link, std::span<TermBlock> blocks) { HWY_DYNAMIC_DISPATCH(terms)(link, blocks); }

void to_failure_probabilities(const Curve& curve, std::span<Lanes> levels) {
    HWY_DYNAMIC_DISPATCH(probabilities)(curve, levels);
}

}  // namespace guardsim::kernel
#endif
