// Maximum likelihood by Chebyshev's third-order method, one shot log a lane.
#include <algorithm>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/kernel/fit.cpp"
#include <hwy/foreach_target.h>  // compiles this file once for each target

#include "sim/kernel/links-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace guardsim::kernel::HWY_NAMESPACE {

/// Moments in x = level − origin of the score (g), curvature (h) and skew (t).
struct Sums {
    Vec &g0, &g1, &h0, &h1, &h2, &t0, &t1, &t2, &t3;
};

/// Adds the rows from `first` to `end` in each lane.
template <class Link>
HWY_INLINE void add_rows(Sums& s, const FitBlock& block, std::size_t at, Vec first, Vec end, int first_row) {
    const Vec origin = load(block.origin, at);
    const Vec intercept = load(block.intercept, at);
    const Vec slope = load(block.slope, at);
    const int end_row = largest(end);
    // Between these, every lane that is wanted has a row. What the others sum is not used.
    const Mask wanted = Gt(end, all(0));
    const int full_from = largest(IfThenElseZero(wanted, first));
    const int full_to = smallest(IfThenElse(wanted, end, all(end_row)));
    // Three short loops keep the processor far busier than one long chain of arithmetic.
    struct Staged {
        Lanes x, weight, eta, score;
    };
    std::array<Staged, 32> staged;
    for (int row = first_row; row < end_row;) {
        const std::span chunk(staged.data(), std::min<std::size_t>(staged.size(), end_row - row));
        const bool is_full = row >= full_from && row + std::ssize(chunk) <= full_to;
        for (Staged& one : chunk) {
            Vec x = Sub(load(block.shots[row].level, at), origin);
            Vec weight = load(block.shots[row].weight, at);
            if (!is_full) {
                const Mask used = And(Ge(all(row), first), Lt(all(row), end));
                x = IfThenElseZero(used, x);
                weight = IfThenElseZero(used, weight);
            }
            store(x, one.x, 0);
            store(weight, one.weight, 0);
            store(MulAdd(slope, x, intercept), one.eta, 0);
            ++row;
        }
        for (Staged& one : chunk) store(Link::score(load(one.eta, 0), load(one.weight, 0)), one.score, 0);
        for (const Staged& one : chunk) {
            Vec score, curvature, skew;
            Link::derivatives(load(one.eta, 0), load(one.weight, 0), load(one.score, 0),
                              {score, curvature, skew});
            add_powers(score, load(one.x, 0), s.g0, s.g1);
            add_powers(curvature, load(one.x, 0), s.h0, s.h1, s.h2);
            add_powers(skew, load(one.x, 0), s.t0, s.t1, s.t2, s.t3);
        }
    }
}

/// Moves the lanes in `moving`, and returns the squared length of Newton's step: the mean square change of
/// η where the data are, or the relative change of the slope if that is more.
HWY_INLINE Vec take_step(const Sums& s, FitBlock& block, std::size_t at, Mask moving) {
    const Vec slope = load(block.slope, at);
    const Vec inverse = Div(all(1), NegMulAdd(s.h1, s.h1, Mul(s.h0, s.h2)));
    const Vec da = Mul(NegMulAdd(s.h1, s.g1, Mul(s.h2, s.g0)), inverse);
    const Vec db = Mul(NegMulAdd(s.h1, s.g0, Mul(s.h0, s.g1)), inverse);
    const Vec relative = Div(db, slope);
    const Vec stretch = Mul(relative, relative);
    const Vec shift = Abs(Div(MulAdd(da, s.g0, Mul(db, s.g1)), s.h0));
    const Vec length = IfThenElse(Lt(shift, stretch), stretch, shift);

    const Vec aa = Mul(Mul(all(0.5), da), da);
    const Vec ab = Mul(da, db);
    const Vec bb = Mul(Mul(all(0.5), db), db);
    const Vec bend0 = MulAdd(s.t0, aa, MulAdd(s.t1, ab, Mul(s.t2, bb)));
    const Vec bend1 = MulAdd(s.t1, aa, MulAdd(s.t2, ab, Mul(s.t3, bb)));
    const Vec third_a = Mul(NegMulAdd(s.h1, bend1, Mul(s.h2, bend0)), inverse);
    const Vec third_b = Mul(NegMulAdd(s.h1, bend0, Mul(s.h0, bend1)), inverse);

    // Far from the maximum the third-order term misleads, and a whole step could turn the slope over.
    const Vec correction = MulAdd(third_a, bend0, Mul(third_b, bend1));
    const Mask near = And(Lt(length, all(0.36)), Le(correction, Mul(Mul(shift, s.h0), all(0.5))));
    Vec step_a = Sub(da, third_a);
    Vec step_b = Sub(db, third_b);
    if (!none(AndNot(near, moving))) {
        const Vec damping = Min(all(1), Div(all(0.75), Max(Neg(relative), Mul(Sqrt(length), all(0.4)))));
        step_a = IfThenElse(near, step_a, Mul(da, damping));
        step_b = IfThenElse(near, step_b, Mul(db, damping));
    }
    store(Add(load(block.intercept, at), IfThenElseZero(moving, step_a)), block.intercept, at);
    store(Add(slope, IfThenElseZero(moving, step_b)), block.slope, at);
    return IfThenElse(Gt(inverse, all(0)), length, all(1));
}

HWY_INLINE void keep(Vec value, Lanes& lanes, std::size_t at, Mask wanted) {
    store(IfThenElse(wanted, value, load(lanes, at)), lanes, at);
}

HWY_INLINE void remember(FitBlock& block, std::size_t at, Mask wanted, const auto&... sums) {
    std::size_t i = 0;
    (keep(sums, block.sums[i++], at, wanted), ...);
}

HWY_INLINE void recall(const FitBlock& block, std::size_t at, Mask warm, auto&... sums) {
    std::size_t i = 0;
    ((sums = IfThenElseZero(warm, load(block.sums[i++], at))), ...);
}

/// Once the slope is well known, one shot hardly moves the fit, and a short step from that shot alone needs
/// no check against the others. That is allowed only after an even number of shots, so that a checked fit
/// always follows and errors cannot pile up.
HWY_INLINE Mask needs_no_check(const Sums& s, Vec slope, Vec old_rows, Vec rows, Vec squared_length) {
    constexpr double least_information =
        25;  // on the slope's logarithm; Neyer's test has it after some 50 shots
    constexpr double short_step = 0.04;
    const Vec half = Mul(old_rows, all(0.5));
    const Mask has_turn = And(Eq(Sub(rows, old_rows), all(1)), Eq(hn::Floor(half), half));
    const Mask is_known =
        Gt(Mul(NegMulAdd(s.h1, s.h1, Mul(s.h0, s.h2)), Mul(slope, slope)), Mul(s.h0, all(least_information)));
    return And(And(has_turn, is_known), Lt(squared_length, all(short_step * short_step)));
}

/// One step of every lane that is still wanted; false if there is none.
template <class Link>
HWY_INLINE bool iterate(FitBlock& block, std::size_t at, bool first_step, Vec converged_below) {
    const Mask wanted = Gt(load(block.wanted, at), all(0));
    if (none(wanted)) return false;
    const Vec rows = IfThenElseZero(wanted, load(block.rows, at));
    const Vec zero = all(0);
    Vec g0 = zero, g1 = zero, h0 = zero, h1 = zero, h2 = zero, t0 = zero, t1 = zero, t2 = zero, t3 = zero;
    Sums s{g0, g1, h0, h1, h2, t0, t1, t2, t3};
    Vec first = zero;
    int first_row = 0;
    if (first_step) {  // at the last maximum the old rows' score is zero
        first = load(block.rows_summed, at);
        first_row = smallest(IfThenElse(wanted, first, all(1e9)));
        const Mask warm = Gt(first, zero);
        recall(block, at, warm, h0, h1, h2, t0, t1, t2, t3);
    }
    add_rows<Link>(s, block, at, first, rows, first_row);
    const Vec length = take_step(s, block, at, wanted);
    Mask converged = And(Lt(length, converged_below), Eq(first, zero));
    if (std::is_same_v<Link, RoughProbit> && first_step)
        converged = Or(converged, needs_no_check(s, load(block.slope, at), first, rows, length));

    remember(block, at, wanted, h0, h1, h2, t0, t1, t2, t3);
    keep(rows, block.rows_summed, at, wanted);
    store(IfThenElseZero(AndNot(converged, wanted), all(1)), block.wanted, at);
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
            for (std::size_t at = 0; at < lane_count; at += width()) {
                busy |= iterate<Link>(block, at, step == 0, all(last_step * last_step));
            }
        }
    }
}

void fit_blocks_roughly(std::span<FitBlock> blocks, double last_step) {
    fit_with<RoughProbit>(blocks, last_step);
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
HWY_EXPORT(fit_blocks_roughly);

void fit_probit_roughly(std::span<FitBlock> blocks, double last_step) {
    HWY_DYNAMIC_DISPATCH(fit_blocks_roughly)(blocks, last_step);
}

void fit(Link link, std::span<FitBlock> blocks, double last_step) {
    HWY_DYNAMIC_DISPATCH(fit_blocks)(link, blocks, last_step);
}

}  // namespace guardsim::kernel
#endif
