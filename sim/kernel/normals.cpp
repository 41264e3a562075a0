// The normal quantile, element by element.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/kernel/normals.cpp"
#include <hwy/foreach_target.h>  // compiles this file once for each target

#include "sim/kernel/links-inl.hpp"
#include "sim/kernel/normals.hpp"

HWY_BEFORE_NAMESPACE();
namespace guardsim::kernel::HWY_NAMESPACE {

void normal_quantiles(std::span<Lanes> values) {
    // Hastings' approximation (Abramowitz and Stegun 1964, 26.2.23), which is good to 4.5e-4.
    constexpr std::array top{2.515517, 0.802853, 0.010328};
    constexpr std::array bottom{1.0, 1.432788, 0.189269, 0.001308};
    for (Lanes& block : values) {
        for (std::size_t at = 0; at < lane_count; at += width()) {
            const Vec probability = load(block, at);
            const Vec tail = Max(Min(probability, Sub(all(1), probability)), all(0x1p-53));
            const Vec t = Sqrt(Mul(all(-2), hn::Log(Tag(), tail)));
            const Vec a = Abs(Sub(t, Div(polynomial(top, t), polynomial(bottom, t))));

            // Then the Taylor series of the quantile about a, in the excess of a's tail over the density
            // there.
            const Vec r = Sub(Div(Probit::mills_top(a), Probit::mills_bottom(a)),
                              Div(tail, decay(Probit::exponent(a))));
            const Vec square = Mul(a, a);
            Vec sum = polynomial(std::array{7 / 120.0, 46 / 120.0, 24 / 120.0}, square);
            sum = MulAdd(sum, r, Mul(a, MulAdd(square, all(6 / 24.0), all(7 / 24.0))));
            sum = MulAdd(sum, r, MulAdd(square, all(2 / 6.0), all(1 / 6.0)));
            sum = MulAdd(sum, r, Mul(a, all(0.5)));
            const Vec distance = MulAdd(MulAdd(sum, r, all(1)), r, a);
            store(IfThenElse(Lt(probability, all(0.5)), Neg(distance), distance), block, at);
        }
    }
}

}  // namespace guardsim::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace guardsim::kernel {

HWY_EXPORT(normal_quantiles);

void to_normal_quantiles(std::span<Lanes> values) { HWY_DYNAMIC_DISPATCH(normal_quantiles)(values); }

}  // namespace guardsim::kernel
#endif
