// Maximum likelihood by Chebyshev's third-order method, one shot log a lane.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/kernel/fit.cpp"
#include <hwy/foreach_target.h>  // compiles this file once for each target

#include "sim/kernel/links-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace guardsim::kernel::HWY_NAMESPACE {

/// Moments in x = level − origin of the score (g), curvature (h) and skew (t).
struct Sums {
    Vec g0, g1, h0, h1, h2, t0, t1, t2, t3;
};

/// Adds the rows from `first` to `end` in each lane.
template <class Link>
HWY_INLINE void add_rows(Sums& s, const FitBlock& block, std::size_t at, Vec first, Vec end, int first_row) {
    const Vec origin = load(block.origin, at);
    const Vec intercept = load(block.intercept, at);
    const Vec slope = load(block.slope, at);
    const int end_row = largest(end);
    Vec index = all(first_row);
    for (int row = first_row; row < end_row; ++row, index = index + all(1)) {
        const Mask used = hn::And(index >= first, index < end);
        const Vec signed_weight = load(block.shots[row].weight, at);
        const Vec weight = hn::IfThenElseZero(used, hn::Abs(signed_weight));
        const Vec x = hn::IfThenElseZero(used, load(block.shots[row].level, at) - origin);
        const Derivatives d =
            Link::derivatives(hn::MulAdd(slope, x, intercept), hn::And(signed_weight, all(-0.0)));
        const Vec w1 = weight * x;
        const Vec w2 = w1 * x;
        s.g0 = hn::MulAdd(d.score, weight, s.g0);
        s.g1 = hn::MulAdd(d.score, w1, s.g1);
        s.h0 = hn::MulAdd(d.curvature, weight, s.h0);
        s.h1 = hn::MulAdd(d.curvature, w1, s.h1);
        s.h2 = hn::MulAdd(d.curvature, w2, s.h2);
        s.t0 = hn::MulAdd(d.skew, weight, s.t0);
        s.t1 = hn::MulAdd(d.skew, w1, s.t1);
        s.t2 = hn::MulAdd(d.skew, w2, s.t2);
        s.t3 = hn::MulAdd(d.skew, w2 * x, s.t3);
    }
}

/// Moves the lanes in `moving`, and returns the squared length of Newton's step: the mean square change of
/// η where the data are, or the relative change of the slope if that is more.
HWY_INLINE Vec take_step(const Sums& s, FitBlock& block, std::size_t at, Mask moving) {
    const Vec slope = load(block.slope, at);
    const Vec inverse = all(1) / hn::NegMulAdd(s.h1, s.h1, s.h0 * s.h2);
    const Vec da = hn::NegMulAdd(s.h1, s.g1, s.h2 * s.g0) * inverse;
    const Vec db = hn::NegMulAdd(s.h1, s.g0, s.h0 * s.g1) * inverse;
    const Vec relative = db / slope;
    const Vec shift = hn::Abs(hn::MulAdd(da, s.g0, db * s.g1) / s.h0);
    const Vec length = hn::IfThenElse(shift < relative * relative, relative * relative, shift);

    const Vec aa = all(0.5) * da * da;
    const Vec ab = da * db;
    const Vec bb = all(0.5) * db * db;
    const Vec bend0 = hn::MulAdd(s.t0, aa, hn::MulAdd(s.t1, ab, s.t2 * bb));
    const Vec bend1 = hn::MulAdd(s.t1, aa, hn::MulAdd(s.t2, ab, s.t3 * bb));
    const Vec third_a = hn::NegMulAdd(s.h1, bend1, s.h2 * bend0) * inverse;
    const Vec third_b = hn::NegMulAdd(s.h1, bend0, s.h0 * bend1) * inverse;

    // Far from the maximum the third-order term misleads, and a whole step could turn the slope over.
    const Mask near =
        hn::And(length < all(0.36), hn::MulAdd(third_a, bend0, third_b * bend1) <= shift * s.h0 * all(0.5));
    const Vec damping = hn::Min(all(1), all(0.75) / hn::Max(hn::Neg(relative), hn::Sqrt(length) * all(0.4)));
    const Vec step_a = hn::IfThenElse(near, da - third_a, da * damping);
    const Vec step_b = hn::IfThenElse(near, db - third_b, db * damping);
    store(load(block.intercept, at) + hn::IfThenElseZero(moving, step_a), block.intercept, at);
    store(slope + hn::IfThenElseZero(moving, step_b), block.slope, at);
    return hn::IfThenElse(inverse > all(0), length, all(1));
}

HWY_INLINE void keep(Vec value, Lanes& lanes, std::size_t at, Mask wanted) {
    store(hn::IfThenElse(wanted, value, load(lanes, at)), lanes, at);
}

/// One step of every lane that is still wanted; false if there is none.
template <class Link>
HWY_INLINE bool iterate(FitBlock& block, std::size_t at, bool first_step, Vec converged_below) {
    const Mask wanted = load(block.wanted, at) > all(0);
    if (none(wanted)) return false;
    const Vec rows = hn::IfThenElseZero(wanted, load(block.rows, at));
    const Vec zero = all(0);
    Sums s{zero, zero, zero, zero, zero, zero, zero, zero, zero};
    Vec first = zero;
    int first_row = 0;
    auto& kept = block.sums;
    if (first_step) {  // at the last maximum the old rows' score is zero
        first = load(block.rows_summed, at);
        first_row = -largest(hn::IfThenElse(wanted, hn::Neg(first), all(-1e9)));
        const Mask warm = first > zero;
        std::size_t i = 0;
        for (Vec* sum : {&s.h0, &s.h1, &s.h2, &s.t0, &s.t1, &s.t2, &s.t3})
            *sum = hn::IfThenElseZero(warm, load(kept[i++], at));
    }
    add_rows<Link>(s, block, at, first, rows, first_row);
    const Mask converged = hn::And(take_step(s, block, at, wanted) < converged_below, first == zero);

    std::size_t i = 0;
    for (const Vec sum : {s.h0, s.h1, s.h2, s.t0, s.t1, s.t2, s.t3}) keep(sum, kept[i++], at, wanted);
    keep(rows, block.rows_summed, at, wanted);
    store(hn::IfThenElseZero(hn::AndNot(converged, wanted), all(1)), block.wanted, at);
    return true;
}

template <class Link>
void fit_with(std::span<FitBlock> blocks, double last_step) {
    constexpr int most_steps = 20;
    // The blocks take turns, so that the processor overlaps one's long chain of arithmetic with the next.
    bool busy = true;
    for (int step = 0; busy && step < most_steps; ++step) {
        busy = false;
        for (FitBlock& block : blocks) {
            for (std::size_t at = 0; at < lane_count; at += width) {
                busy |= iterate<Link>(block, at, step == 0, all(last_step * last_step));
            }
        }
    }
}

void fit_blocks(Link link, std::span<FitBlock> blocks, double last_step) {
    switch (link) {
        case Link::probit: return fit_with<Probit>(blocks, last_step);
        case Link::logit: return fit_with<Logit>(blocks, last_step);
        case Link::cloglog: return fit_with<Cloglog>(blocks, last_step);
    }
}

}  // namespace guardsim::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace guardsim::kernel {

HWY_EXPORT(fit_blocks);

void fit(Link link, std::span<FitBlock> blocks, double last_step) {
    HWY_DYNAMIC_DISPATCH(fit_blocks)(link, blocks, last_step);
}

}  // namespace guardsim::kernel
#endif
