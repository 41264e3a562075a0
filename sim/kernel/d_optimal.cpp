// The D-optimal level (Neyer 1994), one shot log a lane.
//
// With the information weight w, and the w-weighted mean c and variance v of the standardised levels so
// far, one more shot at k raises the determinant in proportion to w(k)·((k − c)² + v). The best k lies on
// the side away from c. Mirrored so that k ≥ 0, it is the largest zero of
//     G(k) = (ln w)′(k)·((k + |c|)² + v) + 2(k + |c|).
// G is concave there, and falling at k = 1.25, so Newton's method converges to that zero from there.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/kernel/d_optimal.cpp"
#include <hwy/foreach_target.h>  // compiles this file once for each target

#include "sim/kernel/links-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace guardsim::kernel::HWY_NAMESPACE {

HWY_INLINE void measure_design(AimBlock& block, std::size_t at) {
    const Vec rows = load(block.rows, at);
    const Vec mean = load(block.mean, at);
    const Vec precision = all(1) / load(block.sd, at);
    Vec j0 = all(0);
    Vec j1 = all(0);
    Vec j2 = all(0);
    Vec index = all(0);
    for (int row = 0, end = largest(rows); row < end; ++row, index = index + all(1)) {
        const Mask used = index < rows;
        const Vec k = hn::IfThenElseZero(used, (load(block.shots[row].level, at) - mean) * precision);
        const Vec w = hn::IfThenElseZero(used, Probit::information(k));
        j0 = j0 + w;
        j1 = hn::MulAdd(w, k, j1);
        j2 = hn::MulAdd(w * k, k, j2);
    }
    const Vec inverse = all(1) / hn::Max(j0, all(1e-300));
    const Vec centre = j1 * inverse;
    store(centre, block.centre, at);
    store(hn::Max(hn::NegMulAdd(centre, centre, j2 * inverse), all(0)), block.spread, at);
    store(all(1.25), block.level, at);
    store(rows, block.open, at);
}

constexpr auto weight_bend = [] {  // (ln w)″ in powers of k²
    auto bend = coefficients::weight_slope;
    for (std::size_t i = 0; i < bend.size(); ++i) bend[i] *= static_cast<double>(2 * i + 1);
    return bend;
}();

/// One Newton step for k, which `level` holds meanwhile. Returns the lanes that need another.
HWY_INLINE Mask improve(AimBlock& block, std::size_t at) {
    const Vec k = load(block.level, at);
    const Vec reach = k + hn::Abs(load(block.centre, at));
    const Vec gain = hn::MulAdd(reach, reach, load(block.spread, at));
    const Vec slope = k * polynomial(coefficients::weight_slope, k * k);
    const Vec g = hn::MulAdd(slope, gain, reach + reach);
    const Vec dg = hn::MulAdd(polynomial(weight_bend, k * k), gain, hn::MulAdd(slope, reach + reach, all(2)));
    const Vec step = g / dg;
    const Mask open = load(block.open, at) > all(0);
    store(hn::IfThenElse(open, clamp(k - step, 0, coefficients::weight_reach), k), block.level, at);
    // What is left after a step is of the order of its square.
    const Mask moves = hn::And(open, hn::Abs(step) > hn::Max(k * all(3e-4), all(1e-7)));
    store(hn::IfThenElseZero(moves, all(1)), block.open, at);
    return moves;
}

void aim_blocks(std::span<AimBlock> blocks) {
    for (AimBlock& block : blocks) {
        for (std::size_t at = 0; at < lane_count; at += width) measure_design(block, at);
    }
    constexpr int most_steps = 60;
    for (int step = 0; step < most_steps; ++step) {
        Mask moved = hn::FirstN(Tag(), 0);
        for (AimBlock& block : blocks) {
            for (std::size_t at = 0; at < lane_count; at += width) moved = hn::Or(moved, improve(block, at));
        }
        if (none(moved)) break;
    }
    for (AimBlock& block : blocks) {
        for (std::size_t at = 0; at < lane_count; at += width) {
            // A design that is balanced but for rounding takes the upper side.
            const Vec k = load(block.level, at);
            const Vec signed_k = hn::IfThenElse(load(block.centre, at) > all(1e-10), hn::Neg(k), k);
            store(hn::MulAdd(signed_k, load(block.sd, at), load(block.mean, at)), block.level, at);
        }
    }
}

}  // namespace guardsim::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace guardsim::kernel {

HWY_EXPORT(aim_blocks);

void aim_d_optimal(std::span<AimBlock> blocks) { HWY_DYNAMIC_DISPATCH(aim_blocks)(blocks); }

}  // namespace guardsim::kernel
#endif
