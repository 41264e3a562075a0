// Levenberg and Marquardt's method, one search a lane.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/kernel/least_squares.cpp"
#include <hwy/foreach_target.h>  // compiles this file once for each target

#include "sim/kernel/least_squares.hpp"
#include "sim/kernel/links-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace guardsim::kernel::HWY_NAMESPACE {

/// The squared error at one curve, and the Gauss-Newton terms there.
struct Squares {
    Vec &error, &ga, &gb, &haa, &hab, &hbb;
};

HWY_INLINE void evaluate(const SquaresBlock& block, std::size_t at, Vec intercept, Vec slope, Squares s) {
    const Vec rows = load(block.rows, at);
    const int end = largest(rows);
    s.error = s.ga = s.gb = s.haa = s.hab = s.hbb = all(0);
    Vec index = all(0);
    for (int row = 0; row < end; ++row, index = Add(index, all(1))) {
        const Mask used = Lt(index, rows);
        const Vec x = load(block.bins[row].level, at);
        const Vec eta = MulAdd(slope, x, intercept);
        const Vec residual = IfThenElseZero(used, Sub(load(block.bins[row].share, at), Probit::cdf(eta)));
        const Vec density = IfThenElseZero(used, Probit::density(eta));
        const Vec by_slope = Mul(density, x);
        s.error = MulAdd(residual, residual, s.error);
        s.ga = MulAdd(residual, density, s.ga);
        s.gb = MulAdd(residual, by_slope, s.gb);
        s.haa = MulAdd(density, density, s.haa);
        s.hab = MulAdd(density, by_slope, s.hab);
        s.hbb = MulAdd(by_slope, by_slope, s.hbb);
    }
}

HWY_INLINE void take_if(Mask better, Vec next, Vec& best) { best = IfThenElse(better, next, best); }

HWY_INLINE void descend_lanes(SquaresBlock& block, std::size_t at, int steps) {
    Mask wanted = Gt(load(block.wanted, at), all(0));
    Vec intercept = load(block.intercept, at);
    Vec slope = load(block.slope, at);
    Vec damping = load(block.damping, at);
    Vec error, ga, gb, haa, hab, hbb;
    evaluate(block, at, intercept, slope, {error, ga, gb, haa, hab, hbb});
    for (int step = 0; step < steps; ++step) {
        const Vec damped_aa = MulAdd(haa, damping, haa);
        const Vec damped_bb = MulAdd(hbb, damping, hbb);
        const Vec determinant = NegMulAdd(hab, hab, Mul(damped_aa, damped_bb));
        const Vec da = Div(NegMulAdd(hab, gb, Mul(damped_bb, ga)), determinant);
        const Vec db = Div(NegMulAdd(hab, ga, Mul(damped_aa, gb)), determinant);
        const Vec length = Add(Abs(da), Abs(db));
        wanted = And(And(wanted, Lt(slope, load(block.steepest, at))),
                     And(Ge(length, all(1e-7)), Lt(length, all(1e300))));
        // Where the slope has next to no hold on the error, the curve is a step, and would only creep on.
        const Mask is_step =
            And(Lt(Mul(NegMulAdd(hab, hab, Mul(haa, hbb)), Mul(slope, slope)), Mul(haa, all(1e-10))),
                Lt(MulAdd(da, ga, Mul(db, gb)), all(1e-12)));
        wanted = AndNot(is_step, wanted);
        if (none(wanted)) break;

        const Vec next_intercept = Add(intercept, IfThenElseZero(wanted, da));
        const Vec next_slope = Add(slope, IfThenElseZero(wanted, db));
        Vec next_error, next_ga, next_gb, next_haa, next_hab, next_hbb;
        evaluate(block, at, next_intercept, next_slope,
                 {next_error, next_ga, next_gb, next_haa, next_hab, next_hbb});
        const Mask better = Lt(next_error, error);
        take_if(better, next_intercept, intercept);
        take_if(better, next_slope, slope);
        take_if(better, next_error, error);
        take_if(better, next_ga, ga);
        take_if(better, next_gb, gb);
        take_if(better, next_haa, haa);
        take_if(better, next_hab, hab);
        take_if(better, next_hbb, hbb);
        damping = IfThenElse(better, Max(Mul(damping, all(0.1)), all(1e-13)),
                             Max(Mul(damping, all(10)), all(1e-2)));
    }
    store(IfThenElseZero(wanted, all(1)), block.wanted, at);
    store(intercept, block.intercept, at);
    store(slope, block.slope, at);
    store(damping, block.damping, at);
    store(error, block.error, at);
}

void descend_block(SquaresBlock& block, int steps) {
    for (std::size_t at = 0; at < lane_count; at += width()) descend_lanes(block, at, steps);
}

}  // namespace guardsim::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace guardsim::kernel {

HWY_EXPORT(descend_block);

void descend(SquaresBlock& block, int steps) { HWY_DYNAMIC_DISPATCH(descend_block)(block, steps); }

}  // namespace guardsim::kernel
#endif
