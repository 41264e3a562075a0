// Counts the shots at each level, one log a lane: each pass counts one level and finds the next above it.
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/kernel/levels.cpp"
#include <hwy/foreach_target.h>  // compiles this file once for each target

#include "sim/kernel/links-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace guardsim::kernel::HWY_NAMESPACE {

void count_lanes(LevelBlock& block) {
    const Vec beyond = all(std::numeric_limits<double>::infinity());
    for (std::size_t at = 0; at < lane_count; at += width()) {
        const Vec rows = load(block.rows, at);
        const int end = largest(rows);
        Vec level = Neg(beyond);
        Vec found = all(0);
        for (std::size_t pass = 0; pass <= LevelBlock::most_levels && !none(Lt(level, beyond)); ++pass) {
            Vec next = beyond;
            Vec shots = all(0);
            Vec balance = all(0);  // failures less passes
            Vec index = all(0);
            for (int row = 0; row < end; ++row, index = Add(index, all(1))) {
                const Vec x = IfThenElse(Lt(index, rows), load(block.shots[row].level, at), beyond);
                shots = Add(shots, IfThenElseZero(Eq(x, level), all(1)));
                balance = Add(balance, IfThenElseZero(Eq(x, level), load(block.shots[row].weight, at)));
                next = Min(next, IfThenElse(Gt(x, level), x, beyond));
            }
            if (pass > 0) {
                store(level, block.levels[pass - 1], at);
                store(shots, block.counts[pass - 1], at);
                store(Mul(Add(shots, balance), all(0.5)), block.failures[pass - 1], at);
            }
            found = Add(found, IfThenElseZero(Lt(next, beyond), all(1)));
            level = next;
        }
        store(found, block.found, at);
    }
}

}  // namespace guardsim::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace guardsim::kernel {

HWY_EXPORT(count_lanes);

void count_by_level(LevelBlock& block) { HWY_DYNAMIC_DISPATCH(count_lanes)(block); }

}  // namespace guardsim::kernel
#endif
