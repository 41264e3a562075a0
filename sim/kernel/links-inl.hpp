// The three links in vector form, accurate in both tails. Highway includes this file once a target.
//
// Arm's SVE vectors have no size that the compiler knows. So vector code uses no operators, and no struct,
// array or lambda holds a vector by value.
#if defined(GUARDSIM_LINKS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef GUARDSIM_LINKS_INL
#undef GUARDSIM_LINKS_INL
#else
#define GUARDSIM_LINKS_INL
#endif

#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

#include <array>
#include <cstddef>
#include <numbers>

#include "sim/kernel/coefficients.hpp"
#include "sim/kernel/kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace guardsim::kernel::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, lane_count>;
using Vec = hn::Vec<Tag>;
using Mask = decltype(hn::FirstN(Tag(), 0));
using hn::Abs, hn::Add, hn::Div, hn::Max, hn::Min, hn::Mul, hn::MulAdd, hn::Neg, hn::NegMulAdd, hn::Sqrt,
    hn::Sub;
using hn::And, hn::AndNot, hn::IfThenElse, hn::IfThenElseZero, hn::Or, hn::Xor;
using hn::Eq, hn::Ge, hn::Gt, hn::Le, hn::Lt;

HWY_INLINE std::size_t width() { return hn::Lanes(Tag()); }
HWY_INLINE Vec all(double x) { return hn::Set(Tag(), x); }
HWY_INLINE Vec load(const Lanes& lanes, std::size_t at) { return hn::Load(Tag(), lanes.data() + at); }
HWY_INLINE void store(Vec v, Lanes& lanes, std::size_t at) { hn::Store(v, Tag(), lanes.data() + at); }
HWY_INLINE bool none(Mask mask) { return hn::AllFalse(Tag(), mask); }
HWY_INLINE Vec clamp(Vec v, double low, double high) { return Min(Max(v, all(low)), all(high)); }

HWY_INLINE int largest(Vec counts) { return static_cast<int>(hn::GetLane(hn::MaxOfLanes(Tag(), counts))); }

template <std::size_t N>
HWY_INLINE Vec polynomial(const std::array<double, N>& coefficients, Vec x) {
    Vec sum = all(coefficients[N - 1]);
#pragma GCC unroll 16
    for (std::size_t i = 2; i <= N; ++i) sum = MulAdd(sum, x, all(coefficients[N - i]));
    return sum;
}

/// exp(−x) for x ≥ 0, with zero in place of the slow subnormal numbers. It does half the work of Highway's
/// Exp, which serves the whole range.
HWY_INLINE Vec decay(Vec x) {
    const hn::RebindToUnsigned<Tag> bits;
    // Adding 1.5·2^52 rounds to a whole number n, and leaves n in the lowest bits.
    const Vec shifter = all(0x1.8p52);
    const Vec shifted = MulAdd(x, all(std::numbers::log2e), shifter);
    const Vec n = Sub(shifted, shifter);
    const Vec rest = NegMulAdd(n, all(1.9082149292705877e-10),
                               NegMulAdd(n, all(0.69314718036912382), x));  // ln 2 in two parts
    const auto halved = Sub(hn::BitCast(bits, polynomial(coefficients::decay, rest)),
                            hn::ShiftLeft<52>(hn::BitCast(bits, shifted)));
    return IfThenElseZero(Lt(x, all(690)), hn::BitCast(Tag(), halved));
}

/// Stores both outcomes' terms. With the density f: `failure_score` is f/F, `pass_score` is f/(1 − F), and
/// the last two are the first two derivatives of ln f.
HWY_INLINE void store_terms(TermBlock& block, std::size_t at, Vec log_failure, Vec log_pass,
                            Vec failure_score, Vec pass_score, Vec failure_curvature, Vec pass_curvature,
                            Vec density_slope, Vec density_bend) {
    store(log_failure, block.log_failure, at);
    store(log_pass, block.log_pass, at);
    store(failure_score, block.failure_score, at);
    store(pass_score, block.pass_score, at);
    store(failure_curvature, block.failure_curvature, at);
    store(pass_curvature, block.pass_curvature, at);
    // ln w = 2 ln f − ln F − ln(1 − F)
    store(MulAdd(all(2), density_slope, Sub(pass_score, failure_score)), block.weight_slope, at);
    store(MulAdd(all(2), density_bend, Add(pass_curvature, failure_curvature)), block.weight_bend, at);
}

/// The derivatives in η of one shot's log likelihood ℓ: ℓ′, −ℓ″ and −ℓ‴.
struct Derivatives {
    Vec &score, &curvature, &skew;
};

/// One outcome's probability as exp(−exponent)·factor, with a factor from 1e-15 to 1.3.
struct Factored {
    Vec &exponent, &factor;
};

// Each link has its `cdf`; the `derivatives` and the `factored` probability of one outcome, whose `sign` is
// −0.0 for a pass and +0.0 for a failure; and the `terms` of both.

struct Probit {
    // At a = |η|: the density φ = exp(−exponent), and Mills' ratio Φ(−a)/φ = top/bottom.
    static HWY_INLINE Vec distance(Vec eta) { return Min(Abs(eta), all(1e15)); }
    static HWY_INLINE Vec exponent(Vec a) {
        return MulAdd(Mul(a, all(0.5)), a, all(0.91893853320467274));  // + ln √(2π)
    }
    static HWY_INLINE Vec mills_top(Vec a) { return polynomial(coefficients::mills_numerator, a); }
    static HWY_INLINE Vec mills_bottom(Vec a) { return polynomial(coefficients::mills_denominator, a); }

    static HWY_INLINE Vec cdf(Vec eta) {
        const Vec a = distance(eta);
        const Vec density = decay(exponent(a));
        const Vec small = Mul(density, Div(mills_top(a), mills_bottom(a)));
        return IfThenElse(Lt(eta, all(0)), small, Sub(all(1), small));
    }

    static HWY_INLINE void factored(Vec eta, Vec sign, Factored result) {
        const Vec a = distance(eta);
        const Vec mills = Div(mills_top(a), mills_bottom(a));
        const Mask unlikely = Lt(Xor(eta, sign), all(0));
        result.exponent = IfThenElseZero(unlikely, exponent(a));
        result.factor = IfThenElse(unlikely, mills, NegMulAdd(decay(exponent(a)), mills, all(1)));
    }

    /// φ²/(Φ(η)Φ(−η)).
    static HWY_INLINE Vec information(Vec eta) {
        const Vec a = distance(eta);
        const Vec density = decay(exponent(a));
        const Vec top = mills_top(a);
        const Vec bottom = mills_bottom(a);
        return Mul(density, Div(Mul(bottom, bottom), Mul(top, NegMulAdd(density, top, bottom))));
    }

    static HWY_INLINE void derivatives(Vec eta, Vec sign, Derivatives result) {
        const Vec t = Xor(eta, sign);
        const Vec a = distance(t);
        const Vec density = decay(exponent(a));
        const Vec top = mills_top(a);
        const Vec bottom = mills_bottom(a);
        const Mask unlikely = Lt(t, all(0));
        const Vec ratio = Div(IfThenElse(unlikely, bottom, Mul(density, bottom)),
                              IfThenElse(unlikely, top, NegMulAdd(density, top, bottom)));
        const Vec excess = Add(ratio, t);
        result.score = Xor(ratio, sign);
        result.curvature = Mul(ratio, excess);
        result.skew = Xor(NegMulAdd(result.curvature, Add(ratio, excess), ratio), sign);
    }

    static HWY_INLINE void terms(TermBlock& block, std::size_t at) {
        const Vec eta = load(block.eta, at);
        const Vec a = distance(eta);
        const Vec density = decay(exponent(a));
        const Vec mills = Div(mills_top(a), mills_bottom(a));
        const Vec small = Mul(density, mills);
        const Vec log_small = Sub(hn::Log(Tag(), mills), exponent(a));
        const Vec log_large = hn::Log1p(Tag(), Neg(small));
        const Vec small_score = Div(all(1), mills);
        const Vec large_score = Div(density, Sub(all(1), small));
        const Mask low = Lt(eta, all(0));
        const Vec failure_score = IfThenElse(low, small_score, large_score);
        const Vec pass_score = IfThenElse(low, large_score, small_score);
        const Vec failure_curvature = clamp(Mul(failure_score, Add(failure_score, eta)), 0, 1);
        const Vec pass_curvature = clamp(Mul(pass_score, Sub(pass_score, eta)), 0, 1);
        store_terms(block, at, IfThenElse(low, log_small, log_large), IfThenElse(low, log_large, log_small),
                    failure_score, pass_score, failure_curvature, pass_curvature, Neg(eta), all(-1));
    }
};

struct Logit {
    static HWY_INLINE Vec cdf(Vec eta) {
        const Vec odds = decay(Abs(eta));
        return Div(IfThenElse(Lt(eta, all(0)), odds, all(1)), Add(all(1), odds));
    }

    static HWY_INLINE void factored(Vec eta, Vec sign, Factored result) {
        result.exponent = Max(Neg(Xor(eta, sign)), all(0));
        result.factor = Div(all(1), Add(all(1), decay(Abs(eta))));
    }

    static HWY_INLINE void derivatives(Vec eta, Vec sign, Derivatives result) {
        const Vec t = Xor(eta, sign);
        const Vec odds = decay(Abs(t));
        const Vec large = Div(all(1), Add(all(1), odds));
        const Vec small = Mul(odds, large);
        const Vec other = IfThenElse(Lt(t, all(0)), large, small);  // the other outcome's probability
        result.score = Xor(other, sign);
        result.curvature = Mul(small, large);
        result.skew = Xor(Mul(result.curvature, Sub(Add(other, other), all(1))), sign);
    }

    static HWY_INLINE void terms(TermBlock& block, std::size_t at) {
        const Vec eta = load(block.eta, at);
        const Vec odds = decay(Abs(eta));
        const Vec large = Div(all(1), Add(all(1), odds));
        const Vec small = Mul(odds, large);
        const Vec log_large = Neg(hn::Log1p(Tag(), odds));
        const Mask low = Lt(eta, all(0));
        const Vec failure = IfThenElse(low, small, large);
        const Vec pass = IfThenElse(low, large, small);
        const Vec density = Mul(small, large);
        store_terms(block, at, Add(log_large, Min(eta, all(0))), Sub(log_large, Max(eta, all(0))), pass,
                    failure, density, density, Sub(pass, failure), Mul(density, all(-2)));
    }
};

/// F = 1 − exp(−H), with the cumulative hazard H = exp(η).
struct Cloglog {
    static HWY_INLINE Vec hazard(Vec eta) { return hn::Exp(Tag(), clamp(eta, -690, 200)); }
    static HWY_INLINE Vec failure(Vec hazard) { return Neg(hn::Expm1(Tag(), Neg(Min(hazard, all(690))))); }

    static HWY_INLINE Vec cdf(Vec eta) { return failure(hazard(eta)); }

    static HWY_INLINE void factored(Vec eta, Vec sign, Factored result) {
        const Vec h = hazard(eta);
        const Mask failed = Gt(Or(all(1), sign), all(0));
        // Past the hazard's cap a pass must go on getting less likely, or a search would find no slope.
        result.exponent =
            IfThenElse(failed, Max(Neg(eta), all(0)), Mul(h, Max(Mul(eta, all(0.005)), all(1))));
        result.factor = IfThenElse(failed, Div(failure(h), Min(h, all(1))), all(1));
    }

    static HWY_INLINE void derivatives(Vec eta, Vec sign, Derivatives result) {
        const Vec h = hazard(eta);
        const Vec score = Div(Mul(h, decay(h)), failure(h));
        const Vec excess = Sub(Add(score, h), all(1));
        const Vec curvature = Mul(score, excess);
        const Mask failed = Gt(Or(all(1), sign), all(0));
        result.score = IfThenElse(failed, score, Neg(h));
        result.curvature = IfThenElse(failed, curvature, h);
        result.skew = IfThenElse(failed, NegMulAdd(curvature, excess, Mul(score, Sub(h, curvature))), h);
    }

    static HWY_INLINE void terms(TermBlock& block, std::size_t at) {
        const Vec eta = load(block.eta, at);
        const Vec h = hazard(eta);
        const Vec fails = failure(h);
        const Vec log_failure = IfThenElse(Lt(eta, all(-600)), eta, hn::Log(Tag(), fails));
        const Vec score = Div(Mul(h, decay(h)), fails);
        const Vec curvature = Max(Mul(score, Sub(Add(score, h), all(1))), all(0));
        store_terms(block, at, log_failure, Neg(h), score, h, curvature, h, Sub(all(1), h), Neg(h));
    }
};

}  // namespace guardsim::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
