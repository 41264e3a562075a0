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

/// The information of the shots so far, times 1, k and k².
template <class Link>
HWY_INLINE void sum_information(const AimBlock& block, std::size_t at, Vec& j0, Vec& j1, Vec& j2) {
    const Vec rows = load(block.rows, at);
    const Vec mean = load(block.mean, at);
    const Vec precision = Div(all(1), load(block.sd, at));
    const auto distance_of = [&](int row) HWY_ATTR {
        return Mul(Sub(load(block.shots[row].level, at), mean), precision);
    };
    j0 = j1 = j2 = all(0);
    const int end = largest(rows);
    const int shortest = smallest(IfThenElse(Gt(rows, all(0)), rows, all(end)));
    for (int row = 0; row < shortest; ++row)
        add_powers(Link::information(distance_of(row)), distance_of(row), j0, j1, j2);
    for (int row = shortest; row < end; ++row) {
        const Mask used = Lt(all(row), rows);
        const Vec k = IfThenElseZero(used, distance_of(row));
        add_powers(IfThenElseZero(used, Link::information(k)), k, j0, j1, j2);
    }
}

HWY_INLINE void measure_design(AimBlock& block, std::size_t at) {
    const Vec rows = load(block.rows, at);
    Vec j0, j1, j2;
    sum_information<RoughProbit>(block, at, j0, j1, j2);
    if (const Mask in_tails = Lt(j0, Mul(rows, all(0.05))); !none(in_tails)) {
        Vec exact0, exact1, exact2;
        sum_information<Probit>(block, at, exact0, exact1, exact2);
        j0 = IfThenElse(in_tails, exact0, j0);
        j1 = IfThenElse(in_tails, exact1, j1);
        j2 = IfThenElse(in_tails, exact2, j2);
    }
    const Vec inverse = Div(all(1), Max(j0, all(1e-300)));
    const Vec centre = Mul(j1, inverse);
    store(centre, block.centre, at);
    store(Max(NegMulAdd(centre, centre, Mul(j2, inverse)), all(0)), block.spread, at);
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
    const Vec reach = Add(k, Abs(load(block.centre, at)));
    const Vec gain = MulAdd(reach, reach, load(block.spread, at));
    const Vec slope = Mul(k, polynomial(coefficients::weight_slope, Mul(k, k)));
    const Vec g = MulAdd(slope, gain, Add(reach, reach));
    const Vec dg = MulAdd(polynomial(weight_bend, Mul(k, k)), gain, MulAdd(slope, Add(reach, reach), all(2)));
    const Vec step = Div(g, dg);
    const Mask open = Gt(load(block.open, at), all(0));
    store(IfThenElse(open, clamp(Sub(k, step), 0, coefficients::weight_reach), k), block.level, at);
    // What is left after a step is of the order of its square.
    const Mask moves = And(open, Gt(Abs(step), Max(Mul(k, all(3e-4)), all(1e-7))));
    store(IfThenElseZero(moves, all(1)), block.open, at);
    return moves;
}

void aim_blocks(std::span<AimBlock> blocks) {
    for (AimBlock& block : blocks) {
        for (std::size_t at = 0; at < lane_count; at += width()) measure_design(block, at);
    }
    constexpr int most_steps = 60;
    for (int step = 0; step < most_steps; ++step) {
        Mask moved = hn::FirstN(Tag(), 0);
        for (AimBlock& block : blocks) {
            for (std::size_t at = 0; at < lane_count; at += width()) moved = Or(moved, improve(block, at));
        }
        if (none(moved)) break;
    }
    for (AimBlock& block : blocks) {
        for (std::size_t at = 0; at < lane_count; at += width()) {
            // A design that is balanced but for rounding takes the upper side.
            const Vec k = load(block.level, at);
            const Vec signed_k = IfThenElse(Gt(load(block.centre, at), all(1e-10)), Neg(k), k);
            store(MulAdd(signed_k, load(block.sd, at), load(block.mean, at)), block.level, at);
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
