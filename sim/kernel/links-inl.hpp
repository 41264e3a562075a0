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
HWY_INLINE int smallest(Vec counts) { return -largest(Neg(counts)); }

/// Adds `term` times 1, x, x² and so on to the sums.
HWY_INLINE void add_powers(Vec term, Vec x, Vec& first, Vec& second, auto&... others) {
    first = Add(first, term);
    if constexpr (sizeof...(others) == 0) {
        second = MulAdd(term, x, second);
    } else {
        add_powers(Mul(term, x), x, second, others...);
    }
}

/// Horner's rule on the even and on the odd powers, side by side: one chain would keep the processor waiting.
template <std::size_t N>
HWY_INLINE Vec polynomial(const std::array<double, N>& coefficients, Vec x) {
    const Vec square = Mul(x, x);
    Vec highest = all(coefficients[N - 1]);
    Vec others = all(coefficients[N - 2]);
#pragma GCC unroll 8
    for (std::size_t i = 3; i <= N; i += 2) {
        highest = MulAdd(highest, square, all(coefficients[N - i]));
        if (i < N) others = MulAdd(others, square, all(coefficients[N - i - 1]));
    }
    return N % 2 == 0 ? MulAdd(highest, x, others) : MulAdd(others, x, highest);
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

/// One value for each outcome.
struct Both {
    Vec &failure, &pass;
};

/// −ℓ″ of one shot with each outcome, and the first two derivatives of ln f, where f is the density.
struct Bends {
    Vec &failure, &pass, &density_slope, &density_bend;
};

/// The derivatives in η of a row's log likelihood ℓ: ℓ′, −ℓ″ and −ℓ‴.
struct Derivatives {
    Vec &score, &curvature, &skew;
};

/// One outcome's probability as exp(−exponent)·factor, with a factor from 1e-15 to 1.3.
struct Factored {
    Vec &exponent, &factor;
};

/// −0.0 for passes and +0.0 for failures.
HWY_INLINE Vec sign_of(Vec weight) { return And(weight, all(-0.0)); }

// Each link has its `cdf`, and the `factored` probability of the outcome with a given `sign`. For fits it has
// the `score` |dℓ/dη| of one shot, and from that the `derivatives` of its row, whose `weight` is as in
// ShotRow. For other searches it has the `logs` of both outcomes' probabilities, their `scores`, and from
// those the `bends`.

struct Probit {
    // At a = |η|: the density φ = exp(−exponent), and Mills' ratio Φ(−a)/φ = top/bottom.
    static HWY_INLINE Vec distance(Vec eta) { return Min(Abs(eta), all(1e15)); }
    static HWY_INLINE Vec exponent(Vec a) {
        return MulAdd(Mul(a, all(0.5)), a, all(0.91893853320467274));  // + ln √(2π)
    }
    static HWY_INLINE Vec mills_top(Vec a) { return polynomial(coefficients::mills_numerator, a); }
    static HWY_INLINE Vec mills_bottom(Vec a) { return polynomial(coefficients::mills_denominator, a); }

    static HWY_INLINE Vec density(Vec eta) { return decay(exponent(distance(eta))); }
    static HWY_INLINE Vec cdf(Vec eta) { return cdf(eta, density(eta)); }
    static HWY_INLINE Vec cdf(Vec eta, Vec density) {
        const Vec a = distance(eta);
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

    static HWY_INLINE Vec score(Vec eta, Vec weight) {
        const Vec t = Xor(eta, sign_of(weight));
        const Vec a = distance(t);
        const Vec density = decay(exponent(a));
        const Vec top = mills_top(a);
        const Vec bottom = mills_bottom(a);
        const Mask unlikely = Lt(t, all(0));
        return Div(IfThenElse(unlikely, bottom, Mul(density, bottom)),
                   IfThenElse(unlikely, top, NegMulAdd(density, top, bottom)));
    }

    static HWY_INLINE void derivatives(Vec eta, Vec weight, Vec score, Derivatives result) {
        const Vec excess = Add(score, Xor(eta, sign_of(weight)));
        result.score = Mul(score, weight);
        const Vec signed_curvature = Mul(result.score, excess);
        result.curvature = Xor(signed_curvature, sign_of(weight));
        result.skew = NegMulAdd(signed_curvature, Add(score, excess), result.score);
    }

    static HWY_INLINE void logs(Vec eta, Both result) {
        const Vec a = distance(eta);
        const Vec mills = Div(mills_top(a), mills_bottom(a));
        const Vec log_small = Sub(hn::Log(Tag(), mills), exponent(a));
        const Vec log_large = hn::Log1p(Tag(), Neg(Mul(decay(exponent(a)), mills)));
        result.failure = IfThenElse(Lt(eta, all(0)), log_small, log_large);
        result.pass = IfThenElse(Lt(eta, all(0)), log_large, log_small);
    }

    static HWY_INLINE void scores(Vec eta, Both result) {
        const Vec a = distance(eta);
        const Vec density = decay(exponent(a));
        const Vec top = mills_top(a);
        const Vec bottom = mills_bottom(a);
        const Vec of_small = Div(bottom, top);
        const Vec of_large = Div(Mul(density, bottom), NegMulAdd(density, top, bottom));
        result.failure = IfThenElse(Lt(eta, all(0)), of_small, of_large);
        result.pass = IfThenElse(Lt(eta, all(0)), of_large, of_small);
    }

    static HWY_INLINE void bends(Vec eta, Vec failure_score, Vec pass_score, Bends result) {
        result.failure = clamp(Mul(failure_score, Add(failure_score, eta)), 0, 1);
        result.pass = clamp(Mul(pass_score, Sub(pass_score, eta)), 0, 1);
        result.density_slope = Neg(eta);
        result.density_bend = all(-1);
    }
};

/// The probit to an absolute error of some 2e-7, for less than half the work.
struct RoughProbit : Probit {
    static HWY_INLINE Vec fourth_power(Vec x) { return Mul(Mul(x, x), Mul(x, x)); }

    static HWY_INLINE Vec information(Vec eta) {
        return Div(all(1), fourth_power(polynomial(coefficients::weight_root, Min(Mul(eta, eta), all(1e6)))));
    }

    static HWY_INLINE Vec score(Vec eta, Vec weight) {
        const Vec depth = Max(Sub(all(coefficients::ratio_end), Xor(eta, sign_of(weight))), all(0));
        const Vec rough = fourth_power(Div(Mul(depth, polynomial(coefficients::ratio_root_numerator, depth)),
                                           polynomial(coefficients::ratio_root_denominator, depth)));
        const Mask beyond = Gt(depth, all(coefficients::ratio_depth));
        return HWY_LIKELY(none(beyond)) ? rough : IfThenElse(beyond, Probit::score(eta, weight), rough);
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

    /// The other outcome's probability.
    static HWY_INLINE Vec score(Vec eta, Vec weight) { return cdf(Neg(Xor(eta, sign_of(weight)))); }

    static HWY_INLINE void derivatives(Vec /*eta*/, Vec weight, Vec score, Derivatives result) {
        result.score = Mul(score, weight);
        result.curvature = Mul(Abs(result.score), Sub(all(1), score));
        result.skew = Xor(Mul(result.curvature, Sub(Add(score, score), all(1))), sign_of(weight));
    }

    static HWY_INLINE void logs(Vec eta, Both result) {
        const Vec log_large = Neg(hn::Log1p(Tag(), decay(Abs(eta))));
        result.failure = Add(log_large, Min(eta, all(0)));
        result.pass = Sub(log_large, Max(eta, all(0)));
    }

    static HWY_INLINE void scores(Vec eta, Both result) {
        result.failure = cdf(Neg(eta));
        result.pass = cdf(eta);
    }

    static HWY_INLINE void bends(Vec /*eta*/, Vec failure_score, Vec pass_score, Bends result) {
        result.failure = result.pass = Mul(failure_score, pass_score);
        result.density_slope = Sub(failure_score, pass_score);
        result.density_bend = Mul(result.pass, all(-2));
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

    static HWY_INLINE Vec score(Vec eta, Vec weight) {
        const Vec h = hazard(eta);
        return IfThenElse(Gt(weight, all(0)), Div(Mul(h, decay(h)), failure(h)), h);
    }

    static HWY_INLINE void derivatives(Vec eta, Vec weight, Vec score, Derivatives result) {
        const Vec h = hazard(eta);
        const Vec excess = Sub(Add(score, h), all(1));
        const Vec curvature = Mul(score, excess);
        const Mask failed = Gt(weight, all(0));
        const Vec skew = NegMulAdd(curvature, excess, Mul(score, Sub(h, curvature)));
        result.score = Mul(score, weight);
        result.curvature = Mul(IfThenElse(failed, curvature, h), Abs(weight));
        result.skew = Mul(IfThenElse(failed, skew, h), Abs(weight));
    }

    static HWY_INLINE void logs(Vec eta, Both result) {
        result.failure = IfThenElse(Lt(eta, all(-600)), eta, hn::Log(Tag(), cdf(eta)));
        result.pass = Neg(hazard(eta));
    }

    static HWY_INLINE void scores(Vec eta, Both result) {
        result.failure = score(eta, all(1));
        result.pass = hazard(eta);
    }

    static HWY_INLINE void bends(Vec /*eta*/, Vec failure_score, Vec h, Bends result) {
        result.failure = Max(Mul(failure_score, Sub(Add(failure_score, h), all(1))), all(0));
        result.pass = h;
        result.density_slope = Sub(all(1), h);
        result.density_bend = Neg(h);
    }
};

}  // namespace guardsim::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
