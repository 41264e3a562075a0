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

/// Adds rows to the summary of one outcome. `get` sets the level of a row, and its number of shots with that
/// outcome.
HWY_INLINE void summarise(LevelBlock& block, std::size_t at, std::size_t side, Vec rows, auto get) {
    Vec sum = load(block.sums[side], at), lowest = load(block.lowest[side], at),
        highest = load(block.highest[side], at);
    Vec index = all(0);
    for (int row = 0, end = largest(rows); row < end; ++row, index = Add(index, all(1))) {
        Vec level, shots;
        get(row, level, shots);
        const Mask counts = And(Lt(index, rows), Gt(shots, all(0)));
        sum = Add(sum, IfThenElseZero(counts, Mul(level, shots)));
        lowest = Min(lowest, IfThenElse(counts, level, beyond()));
        highest = Max(highest, IfThenElse(counts, level, Neg(beyond())));
    }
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
        const Vec found = load(block.found, at);
        const Mask too_many = Gt(found, all(LevelBlock::most_levels));
        for (std::size_t side = 0; side < 2; ++side) {
            store(all(0), block.sums[side], at);
            store(beyond(), block.lowest[side], at);
            store(Neg(beyond()), block.highest[side], at);
            summarise(block, at, side, hn::IfThenZeroElse(too_many, found),
                      [&](int row, Vec& level, Vec& shots) HWY_ATTR {
                          level = load(block.levels[row], at);
                          shots = load(block.failures[row], at);
                          if (side == 0) shots = Sub(load(block.counts[row], at), shots);
                      });
            summarise(block, at, side, IfThenElseZero(too_many, load(block.rows, at)),
                      [&](int row, Vec& level, Vec& shots) HWY_ATTR {
                          level = load(block.shots[row].level, at);
                          shots = Mul(load(block.shots[row].weight, at), all(side == 0 ? -1 : 1));
                      });
        }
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
