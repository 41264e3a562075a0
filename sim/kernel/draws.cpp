// PCG's RXS-M-XS generator (O'Neill 2014) and the normal quantile, lane by lane.
#include <pcg_random.hpp>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/kernel/draws.cpp"
#include <hwy/foreach_target.h>  // compiles this file once for each target

#include "sim/kernel/draws.hpp"
#include "sim/kernel/links-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace guardsim::kernel::HWY_NAMESPACE {

using BitsTag = hn::RebindToUnsigned<Tag>;
using Bits = hn::Vec<BitsTag>;
using CountTag = hn::Rebind<int, Tag>;

HWY_INLINE Bits all_bits(std::uint64_t x) { return hn::Set(BitsTag(), x); }

/// As Stream::open_uniform.
HWY_INLINE Vec uniform_of(Bits state) {
    const Bits shifted = hn::Shr(hn::ShiftRight<5>(state), hn::ShiftRight<59>(state));
    const Bits mixed =
        Mul(Xor(state, shifted), all_bits(pcg_detail::mcg_multiplier<std::uint64_t>::multiplier()));
    const Bits mantissa = hn::ShiftRight<12>(Xor(mixed, hn::ShiftRight<43>(mixed)));
    return Sub(Or(hn::BitCast(Tag(), mantissa), all(1)), all(1 - 0x1p-53));
}

HWY_INLINE Bits moved_on(Bits state, Bits increment, Mask moves) {
    const Bits multiplier = all_bits(pcg_detail::default_multiplier<std::uint64_t>::multiplier());
    return IfThenElse(hn::RebindMask(BitsTag(), moves), Add(Mul(state, multiplier), increment), state);
}

HWY_INLINE Vec load_counts(const int* counts) { return hn::PromoteTo(Tag(), hn::LoadU(CountTag(), counts)); }

void uniforms_of(StreamLanes streams, std::span<const int> shots, std::span<double> uniforms) {
    for (std::size_t at = 0; at < shots.size(); at += width()) {
        const Bits state = hn::LoadU(BitsTag(), &streams.states[at]);
        const Bits increment = hn::LoadU(BitsTag(), &streams.increments[at]);
        hn::StoreU(uniform_of(state), Tag(), &uniforms[at]);
        hn::StoreU(moved_on(state, increment, Gt(load_counts(&shots[at]), all(0))), BitsTag(),
                   &streams.states[at]);
    }
}

void failures_of(StreamLanes streams, std::span<const int> shots, std::span<const double> probabilities,
                 std::span<int> failures) {
    for (std::size_t at = 0; at < shots.size(); at += width()) {
        Bits state = hn::LoadU(BitsTag(), &streams.states[at]);
        const Bits increment = hn::LoadU(BitsTag(), &streams.increments[at]);
        const Vec probability = hn::LoadU(Tag(), &probabilities[at]);
        Vec failed = all(0);
        for (Vec left = load_counts(&shots[at]); !none(Gt(left, all(0))); left = Sub(left, all(1))) {
            const Mask shoots = Gt(left, all(0));
            failed = Add(failed, IfThenElseZero(And(shoots, Le(uniform_of(state), probability)), all(1)));
            state = moved_on(state, increment, shoots);
        }
        hn::StoreU(state, BitsTag(), &streams.states[at]);
        hn::StoreU(hn::DemoteTo(CountTag(), failed), CountTag(), &failures[at]);
    }
}

/// Good for any probability, but slow.
HWY_INLINE Vec tail_quantile(Vec probability) {
    // Hastings' approximation (Abramowitz and Stegun 1964, 26.2.23), which is good to 4.5e-4.
    constexpr std::array top{2.515517, 0.802853, 0.010328};
    constexpr std::array bottom{1.0, 1.432788, 0.189269, 0.001308};
    const Vec tail = Max(Min(probability, Sub(all(1), probability)), all(0x1p-53));
    const Vec t = Sqrt(Mul(all(-2), hn::Log(Tag(), tail)));
    const Vec a = Abs(Sub(t, Div(polynomial(top, t), polynomial(bottom, t))));

    // Then the Taylor series of the quantile about a, in the excess of a's tail over the density there.
    const Vec r =
        Sub(Div(Probit::mills_top(a), Probit::mills_bottom(a)), Div(tail, decay(Probit::exponent(a))));
    const Vec square = Mul(a, a);
    Vec sum = polynomial(std::array{7 / 120.0, 46 / 120.0, 24 / 120.0}, square);
    sum = MulAdd(sum, r, Mul(a, MulAdd(square, all(6 / 24.0), all(7 / 24.0))));
    sum = MulAdd(sum, r, MulAdd(square, all(2 / 6.0), all(1 / 6.0)));
    sum = MulAdd(sum, r, Mul(a, all(0.5)));
    const Vec distance = MulAdd(MulAdd(sum, r, all(1)), r, a);
    return IfThenElse(Lt(probability, all(0.5)), Neg(distance), distance);
}

void normal_quantiles(std::span<double> values) {
    for (std::size_t at = 0; at < values.size(); at += width()) {
        const Vec probability = hn::LoadU(Tag(), &values[at]);
        const Vec variance = Mul(probability, Sub(all(1), probability));
        Vec quantile =
            Div(Mul(Sub(probability, all(0.5)), polynomial(coefficients::quantile_numerator, variance)),
                polynomial(coefficients::quantile_denominator, variance));
        if (const Mask in_tail = Lt(variance, all(coefficients::least_variance));
            HWY_UNLIKELY(!none(in_tail)))
            quantile = IfThenElse(in_tail, tail_quantile(probability), quantile);
        hn::StoreU(quantile, Tag(), &values[at]);
    }
}

}  // namespace guardsim::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace guardsim::kernel {

HWY_EXPORT(uniforms_of);
HWY_EXPORT(failures_of);
HWY_EXPORT(normal_quantiles);

void draw_uniforms(StreamLanes streams, std::span<const int> shots, std::span<double> uniforms) {
    HWY_DYNAMIC_DISPATCH(uniforms_of)(streams, shots, uniforms);
}

void count_failures(StreamLanes streams, std::span<const int> shots, std::span<const double> probabilities,
                    std::span<int> failures) {
    HWY_DYNAMIC_DISPATCH(failures_of)(streams, shots, probabilities, failures);
}

void to_normal_quantiles(std::span<double> values) { HWY_DYNAMIC_DISPATCH(normal_quantiles)(values); }

}  // namespace guardsim::kernel
#endif
