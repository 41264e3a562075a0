// Counts the shots at each level, one log a lane: each pass counts one level and finds the next above it.
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/kernel/levels.cpp"
#include <hwy/foreach_target.h>  // compiles this file once for each target

#include "sim/kernel/links-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace guardsim::kernel::HWY_NAMESPACE {

/// Whether every log begins with too many levels, as it does with scatter. That is quickly seen.
HWY_INLINE bool begin_with_too_many(const LevelBlock& block, std::size_t at) {
    if (!none(Le(load(block.rows, at), all(LevelBlock::most_levels)))) return false;
    for (std::size_t row = 1; row <= LevelBlock::most_levels; ++row) {
        const Vec level = load(block.shots[row].level, at);
        Mask repeats = Eq(level, load(block.shots[0].level, at));
        for (std::size_t earlier = 1; earlier < row; ++earlier)
            repeats = Or(repeats, Eq(level, load(block.shots[earlier].level, at)));
        if (!none(repeats)) return false;
    }
    return true;
}

HWY_INLINE Vec beyond() { return all(std::numeric_limits<double>::infinity()); }

HWY_INLINE void count_levels(LevelBlock& block, std::size_t at) {
    const Vec rows = load(block.rows, at);
    const int end = largest(rows);
    const int shortest = smallest(rows);
    const auto for_each_shot = [&](auto visit) HWY_ATTR {
#pragma GCC unroll 4
        for (int row = 0; row < shortest; ++row)
            visit(load(block.shots[row].level, at), load(block.shots[row].weight, at));
        for (int row = shortest; row < end; ++row)
            visit(IfThenElse(Lt(all(row), rows), load(block.shots[row].level, at), beyond()),
                  load(block.shots[row].weight, at));
    };
    Vec next = beyond();
    for_each_shot([&](Vec x, Vec /*weight*/) HWY_ATTR { next = Min(next, x); });
    Vec found = all(0);
    for (std::size_t pass = 0; pass < LevelBlock::most_levels && !none(Lt(next, beyond())); ++pass) {
        const Vec level = next;
        next = beyond();
        Vec shots = all(0);
        Vec balance = all(0);  // failures less passes
        for_each_shot([&](Vec x, Vec weight) HWY_ATTR {
            const Vec matched = IfThenElseZero(Eq(x, level), weight);
            shots = MulAdd(matched, matched, shots);
            balance = Add(balance, matched);
            next = Min(next, IfThenElse(Gt(x, level), x, beyond()));
        });
        store(level, block.levels[pass], at);
        store(shots, block.counts[pass], at);
        store(Mul(Add(shots, balance), all(0.5)), block.failures[pass], at);
        found = Add(found, IfThenElseZero(Lt(level, beyond()), all(1)));
    }
    store(Add(found, IfThenElseZero(Lt(next, beyond()), all(1))), block.found, at);
}

HWY_INLINE void summarise(LevelBlock& block, std::size_t at, bool failed) {
    const Vec rows = load(block.rows, at);
    Vec sum = all(0), lowest = beyond(), highest = Neg(beyond()), index = all(0);
    for (int row = 0, end = largest(rows); row < end; ++row, index = Add(index, all(1))) {
        const Mask counts = And(Lt(index, rows), Eq(load(block.shots[row].weight, at), all(failed ? 1 : -1)));
        const Vec level = load(block.shots[row].level, at);
        sum = Add(sum, IfThenElseZero(counts, level));
        lowest = Min(lowest, IfThenElse(counts, level, beyond()));
        highest = Max(highest, IfThenElse(counts, level, Neg(beyond())));
    }
    const std::size_t side = failed ? 1 : 0;
    store(sum, block.sums[side], at);
    store(lowest, block.lowest[side], at);
    store(highest, block.highest[side], at);
}

void count_lanes(LevelBlock& block) {
    for (std::size_t at = 0; at < lane_count; at += width()) {
        if (begin_with_too_many(block, at)) {
            store(all(LevelBlock::most_levels + 1), block.found, at);
        } else {
            count_levels(block, at);
        }
        if (none(Gt(load(block.found, at), all(LevelBlock::most_levels)))) continue;
        summarise(block, at, false);
        summarise(block, at, true);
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
