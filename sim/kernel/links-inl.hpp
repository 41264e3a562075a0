// The three links in vector form, accurate in both tails. Highway includes this file once a target.
#if defined(GUARDSIM_LINKS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GUARDSIM_LINKS_INL
#undef GUARDSIM_LINKS_INL
#else
#define GUARDSIM_LINKS_INL
#endif

#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

#include <numbers>

#include "sim/kernel/coefficients.hpp"
#include "sim/kernel/kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace guardsim::kernel::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, lane_count>;
using Vec = hn::Vec<Tag>;
using Mask = decltype(hn::FirstN(Tag(), 0));
constexpr std::size_t width = hn::MaxLanes(Tag());

HWY_INLINE Vec all(double x) { return hn::Set(Tag(), x); }
HWY_INLINE Vec load(const Lanes& lanes, std::size_t at) { return hn::Load(Tag(), lanes.data() + at); }
HWY_INLINE void store(Vec v, Lanes& lanes, std::size_t at) { hn::Store(v, Tag(), lanes.data() + at); }
HWY_INLINE bool none(Mask mask) { return hn::AllFalse(Tag(), mask); }
HWY_INLINE Vec clamp(Vec v, double low, double high) { return hn::Min(hn::Max(v, all(low)), all(high)); }

HWY_INLINE int largest(Vec counts) { return static_cast<int>(hn::GetLane(hn::MaxOfLanes(Tag(), counts))); }

template <std::size_t N>
HWY_INLINE Vec polynomial(const std::array<double, N>& coefficients, Vec x) {
    Vec sum = all(coefficients[N - 1]);
#pragma GCC unroll 16
    for (std::size_t i = 2; i <= N; ++i) sum = hn::MulAdd(sum, x, all(coefficients[N - i]));
    return sum;
}

/// exp(−x) for x ≥ 0, with zero in place of the slow subnormal numbers. It does half the work of Highway's
/// Exp, which serves the whole range.
HWY_INLINE Vec decay(Vec x) {
    const hn::RebindToUnsigned<Tag> bits;
    // Adding 1.5·2^52 rounds to a whole number n, and leaves n in the lowest bits.
    const Vec shifter = all(0x1.8p52);
    const Vec shifted = hn::MulAdd(x, all(std::numbers::log2e), shifter);
    const Vec n = shifted - shifter;
    const Vec rest = hn::NegMulAdd(n, all(1.9082149292705877e-10),
                                   hn::NegMulAdd(n, all(0.69314718036912382), x));  // ln 2 in two parts
    const auto halved = hn::BitCast(bits, polynomial(coefficients::decay, rest)) -
                        hn::ShiftLeft<52>(hn::BitCast(bits, shifted));
    return hn::IfThenElseZero(x < all(690), hn::BitCast(Tag(), halved));
}

/// The derivatives in η of one shot's log likelihood ℓ: ℓ′, −ℓ″ and −ℓ‴.
struct Derivatives {
    Vec score, curvature, skew;
};

/// Both outcomes at once. With the density f: `failure_score` is f/F and `pass_score` is f/(1 − F).
struct Sides {
    Vec log_failure, log_pass, failure_score, pass_score, failure_curvature, pass_curvature;
    Vec density_slope, density_bend;  // the first two derivatives of ln f
};

/// At a = |η|: the density φ, and Mills' ratio Φ(−a)/φ = top/bottom.
struct NormalTail {
    Vec exponent, density, top, bottom;
};

HWY_INLINE NormalTail normal_tail(Vec eta) {
    const Vec a = hn::Min(hn::Abs(eta), all(1e15));
    const Vec exponent = hn::MulAdd(a * all(0.5), a, all(0.91893853320467274));  // + ln √(2π)
    return {exponent, decay(exponent), polynomial(coefficients::mills_numerator, a),
            polynomial(coefficients::mills_denominator, a)};
}

struct Probit {
    static HWY_INLINE Vec cdf(Vec eta) {
        const NormalTail tail = normal_tail(eta);
        const Vec small = tail.density * (tail.top / tail.bottom);
        return hn::IfThenElse(eta < all(0), small, all(1) - small);
    }

    /// φ²/(Φ(η)Φ(−η)).
    static HWY_INLINE Vec information(Vec eta) {
        const NormalTail tail = normal_tail(eta);
        return tail.density *
               (tail.bottom * tail.bottom / (tail.top * hn::NegMulAdd(tail.density, tail.top, tail.bottom)));
    }

    /// `sign` is −0.0 for a pass and +0.0 for a failure.
    static HWY_INLINE Derivatives derivatives(Vec eta, Vec sign) {
        const Vec t = hn::Xor(eta, sign);
        const NormalTail tail = normal_tail(t);
        const Mask unlikely = t < all(0);
        const Vec ratio =
            hn::IfThenElse(unlikely, tail.bottom, tail.density * tail.bottom) /
            hn::IfThenElse(unlikely, tail.top, hn::NegMulAdd(tail.density, tail.top, tail.bottom));
        const Vec excess = ratio + t;
        const Vec curvature = ratio * excess;
        return {hn::Xor(ratio, sign), curvature,
                hn::Xor(hn::NegMulAdd(curvature, ratio + excess, ratio), sign)};
    }

    static HWY_INLINE Sides sides(Vec eta) {
        const NormalTail tail = normal_tail(eta);
        const Vec mills = tail.top / tail.bottom;
        const Vec small = tail.density * mills;
        const Vec log_small = hn::Log(Tag(), mills) - tail.exponent;
        const Vec log_large = hn::Log1p(Tag(), hn::Neg(small));
        const Vec small_score = all(1) / mills;
        const Vec large_score = tail.density / (all(1) - small);
        const Mask low = eta < all(0);
        const Vec failure_score = hn::IfThenElse(low, small_score, large_score);
        const Vec pass_score = hn::IfThenElse(low, large_score, small_score);
        return {hn::IfThenElse(low, log_small, log_large),
                hn::IfThenElse(low, log_large, log_small),
                failure_score,
                pass_score,
                clamp(failure_score * (failure_score + eta), 0, 1),
                clamp(pass_score * (pass_score - eta), 0, 1),
                hn::Neg(eta),
                all(-1)};
    }
};

struct Logit {
    static HWY_INLINE Vec cdf(Vec eta) {
        const Vec odds = decay(hn::Abs(eta));
        return hn::IfThenElse(eta < all(0), odds, all(1)) / (all(1) + odds);
    }

    static HWY_INLINE Derivatives derivatives(Vec eta, Vec sign) {
        const Vec t = hn::Xor(eta, sign);
        const Vec odds = decay(hn::Abs(t));
        const Vec large = all(1) / (all(1) + odds);
        const Vec small = odds * large;
        const Vec other = hn::IfThenElse(t < all(0), large, small);  // the other outcome's probability
        const Vec curvature = small * large;
        return {hn::Xor(other, sign), curvature, hn::Xor(curvature * (other + other - all(1)), sign)};
    }

    static HWY_INLINE Sides sides(Vec eta) {
        const Vec odds = decay(hn::Abs(eta));
        const Vec large = all(1) / (all(1) + odds);
        const Vec small = odds * large;
        const Vec log_large = hn::Neg(hn::Log1p(Tag(), odds));
        const Mask low = eta < all(0);
        const Vec failure = hn::IfThenElse(low, small, large);
        const Vec pass = hn::IfThenElse(low, large, small);
        const Vec density = small * large;
        return {log_large + hn::Min(eta, all(0)),
                log_large - hn::Max(eta, all(0)),
                pass,
                failure,
                density,
                density,
                pass - failure,
                density * all(-2)};
    }
};

/// F = 1 − exp(−H), with the cumulative hazard H = exp(η).
struct Cloglog {
    static HWY_INLINE Vec hazard(Vec eta) { return hn::Exp(Tag(), clamp(eta, -690, 200)); }
    static HWY_INLINE Vec failure(Vec hazard) {
        return hn::Neg(hn::Expm1(Tag(), hn::Neg(hn::Min(hazard, all(690)))));
    }

    static HWY_INLINE Vec cdf(Vec eta) { return failure(hazard(eta)); }

    static HWY_INLINE Derivatives derivatives(Vec eta, Vec sign) {
        const Vec h = hazard(eta);
        const Vec score = h * decay(h) / failure(h);
        const Vec excess = score + h - all(1);
        const Vec curvature = score * excess;
        const Mask failed = hn::Or(all(1), sign) > all(0);
        return {hn::IfThenElse(failed, score, hn::Neg(h)), hn::IfThenElse(failed, curvature, h),
                hn::IfThenElse(failed, hn::NegMulAdd(curvature, excess, score * (h - curvature)), h)};
    }

    static HWY_INLINE Sides sides(Vec eta) {
        const Vec h = hazard(eta);
        const Vec fails = failure(h);
        const Vec score = h * decay(h) / fails;
        return {hn::IfThenElse(eta < all(-600), eta, hn::Log(Tag(), fails)),
                hn::Neg(h),
                score,
                h,
                hn::Max(score * (score + h - all(1)), all(0)),
                h,
                all(1) - h,
                hn::Neg(h)};
    }
};

}  // namespace guardsim::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
