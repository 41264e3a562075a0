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
        for (std::size_t at = 0; at < lane_count; at += width) {
            const Sides sides = Link::sides(load(block.eta, at));
            store(sides.log_failure, block.log_failure, at);
            store(sides.log_pass, block.log_pass, at);
            store(sides.failure_score, block.failure_score, at);
            store(sides.pass_score, block.pass_score, at);
            store(sides.failure_curvature, block.failure_curvature, at);
            store(sides.pass_curvature, block.pass_curvature, at);
            // ln w = 2 ln f − ln F − ln(1 − F)
            store(hn::MulAdd(all(2), sides.density_slope, sides.pass_score - sides.failure_score),
                  block.weight_slope, at);
            store(hn::MulAdd(all(2), sides.density_bend, sides.pass_curvature + sides.failure_curvature),
                  block.weight_bend, at);
        }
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
        for (std::size_t at = 0; at < lane_count; at += width) {
            const Vec level = load(block, at);
            const Vec x = curve.logarithmic ? hn::Log(Tag(), clamp(level, 1e-300, 1e300)) : level;
            const Vec probability = Link::cdf((x - location) * precision);
            store(curve.logarithmic ? hn::IfThenElseZero(level > all(0), probability) : probability, block,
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
