#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/kernel/posterior.cpp"
#include <hwy/foreach_target.h>  // compiles this file once for each target

#include <cmath>

#include "sim/kernel/links-inl.hpp"
#include "sim/kernel/posterior.hpp"

HWY_BEFORE_NAMESPACE();
namespace guardsim::kernel::HWY_NAMESPACE {

template <class Link>
void add_logs_of(const CurveRow& curves, std::span<const SignedShots> shots, std::span<Lanes> sums) {
    // Single shots share one logarithm. So many factors of 1e-15 or more cannot underflow.
    constexpr int most_factors = 16;
    const Vec precision = all(1 / curves.scale);
    for (std::size_t node = 0; node < sums.size() * lane_count; node += width()) {
        Lanes& block = sums[node / lane_count];
        const Vec location =
            MulAdd(hn::Iota(Tag(), static_cast<double>(node)), all(curves.step), all(curves.first));
        Vec sum = load(block, node % lane_count);
        Vec product = all(1);
        int factors = 0;
        for (const auto [level, weight] : shots) {
            Vec exponent = all(0);
            Vec factor = all(1);
            Link::factored(Mul(Sub(all(level), location), precision), all(std::copysign(0.0, weight)),
                           {exponent, factor});
            if (std::abs(weight) != 1) {
                sum = MulAdd(all(std::abs(weight)), Sub(hn::Log(Tag(), factor), exponent), sum);
                continue;
            }
            sum = Sub(sum, exponent);
            product = Mul(product, factor);
            if (++factors < most_factors) continue;
            sum = Add(sum, hn::Log(Tag(), product));
            product = all(1);
            factors = 0;
        }
        store(Add(sum, hn::Log(Tag(), product)), block, node % lane_count);
    }
}

void add_logs(const CurveRow& curves, std::span<const SignedShots> shots, std::span<Lanes> sums) {
    switch (curves.link) {
        case Link::probit: return add_logs_of<Probit>(curves, shots, sums);
        case Link::logit: return add_logs_of<Logit>(curves, shots, sums);
        case Link::cloglog: return add_logs_of<Cloglog>(curves, shots, sums);
    }
}

void exponentials(std::span<const Lanes> logs, double top, std::span<Lanes> values) {
    for (std::size_t block = 0; block < logs.size(); ++block) {
        for (std::size_t at = 0; at < lane_count; at += width())
            store(decay(Max(Sub(all(top), load(logs[block], at)), all(0))), values[block], at);
    }
}

void mix(std::span<const WeightedProbit> curves, std::span<MixtureBlock> blocks) {
    for (MixtureBlock& block : blocks) {
        for (std::size_t at = 0; at < lane_count; at += width()) {
            const Vec level = load(block.level, at);
            Vec sum = all(0);
            Vec other_sum = all(0);
            for (const WeightedProbit& curve : curves) {
                const Vec failure = Probit::cdf(Mul(Sub(level, all(curve.mean)), all(curve.precision)));
                sum = MulAdd(failure, all(curve.weight), sum);
                other_sum = MulAdd(failure, all(curve.other_weight), other_sum);
            }
            store(sum, block.sum, at);
            store(other_sum, block.other_sum, at);
        }
    }
}

}  // namespace guardsim::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace guardsim::kernel {

HWY_EXPORT(add_logs);
HWY_EXPORT(exponentials);
HWY_EXPORT(mix);

void add_log_likelihoods(const CurveRow& curves, std::span<const SignedShots> shots, std::span<Lanes> sums) {
    HWY_DYNAMIC_DISPATCH(add_logs)(curves, shots, sums);
}

void exponentiate(std::span<const Lanes> logs, double top, std::span<Lanes> values) {
    HWY_DYNAMIC_DISPATCH(exponentials)(logs, top, values);
}

void mix_probits(std::span<const WeightedProbit> curves, std::span<MixtureBlock> blocks) {
    HWY_DYNAMIC_DISPATCH(mix)(curves, blocks);
}

}  // namespace guardsim::kernel
#endif
