// Sums over the groups of one sample, eight groups at a time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/kernel/moments.cpp"
#include <hwy/foreach_target.h>  // compiles this file once for each target

#include "sim/kernel/links-inl.hpp"
#include "sim/kernel/moments.hpp"

HWY_BEFORE_NAMESPACE();
namespace guardsim::kernel::HWY_NAMESPACE {

/// Adds `term` times 1, x, x² and so on to the sums.
HWY_INLINE void add_powers(Vec term, Vec x, Vec& first, auto&... others) {
    first = Add(first, term);
    ((term = Mul(term, x), others = Add(others, term)), ...);
}

HWY_INLINE void store_all(Lanes* sums, std::size_t at, const auto&... values) {
    (store(values, *sums++, at), ...);
}

HWY_INLINE double total(const Lanes& l) {
    return ((l[0] + l[4]) + (l[2] + l[6])) + ((l[1] + l[5]) + (l[3] + l[7]));
}

template <std::size_t N>
HWY_INLINE void add_totals(const Lanes*& sums, std::array<double, N>& moments) {
    for (double& moment : moments) moment += total(*sums++);
}

void add_likelihood(std::span<const GroupBlock> groups, std::span<const TermBlock> terms, Moments& moments) {
    std::array<Lanes, 9> sums;
    for (std::size_t at = 0; at < lane_count; at += width()) {
        const Vec zero = all(0);
        Vec value = zero, g0 = zero, g1 = zero, h0 = zero, h1 = zero, h2 = zero, w0 = zero, w1 = zero,
            w2 = zero;
        for (std::size_t i = 0; i < groups.size(); ++i) {
            const TermBlock& term = terms[i];
            const Vec x = load(groups[i].x, at);
            const Vec failures = load(groups[i].failures, at);
            const Vec passes = load(groups[i].passes, at);
            const Vec failure_score = load(term.failure_score, at);
            const Vec pass_score = load(term.pass_score, at);
            value =
                MulAdd(failures, load(term.log_failure, at), MulAdd(passes, load(term.log_pass, at), value));
            add_powers(NegMulAdd(passes, pass_score, Mul(failures, failure_score)), x, g0, g1);
            add_powers(MulAdd(failures, load(term.failure_curvature, at),
                              Mul(passes, load(term.pass_curvature, at))),
                       x, h0, h1, h2);
            add_powers(Mul(Mul(Add(failures, passes), failure_score), pass_score), x, w0, w1, w2);
        }
        store_all(sums.data(), at, value, g0, g1, h0, h1, h2, w0, w1, w2);
    }
    moments.value += total(sums.front());
    const Lanes* next = &sums[1];
    add_totals(next, moments.score);
    add_totals(next, moments.curvature);
    add_totals(next, moments.information);
}

void add_penalty(std::span<const GroupBlock> groups, std::span<const TermBlock> terms, Moments& moments) {
    std::array<Lanes, 9> sums;
    for (std::size_t at = 0; at < lane_count; at += width()) {
        const Vec zero = all(0);
        Vec a0 = zero, a1 = zero, a2 = zero, a3 = zero, b0 = zero, b1 = zero, b2 = zero, b3 = zero, b4 = zero;
        for (std::size_t i = 0; i < groups.size(); ++i) {
            const TermBlock& term = terms[i];
            const Vec x = load(groups[i].x, at);
            const Vec shots = Add(load(groups[i].failures, at), load(groups[i].passes, at));
            const Vec weight = Mul(Mul(shots, load(term.failure_score, at)), load(term.pass_score, at));
            const Vec rate = load(term.weight_slope, at);
            add_powers(Mul(weight, rate), x, a0, a1, a2, a3);
            add_powers(Mul(weight, MulAdd(rate, rate, load(term.weight_bend, at))), x, b0, b1, b2, b3, b4);
        }
        store_all(sums.data(), at, a0, a1, a2, a3, b0, b1, b2, b3, b4);
    }
    const Lanes* next = sums.data();
    add_totals(next, moments.information_slope);
    add_totals(next, moments.information_bend);
}

void add_all_moments(std::span<const GroupBlock> groups, std::span<const TermBlock> terms, bool for_penalty,
                     Moments& moments) {
    add_likelihood(groups, terms, moments);
    if (for_penalty) add_penalty(groups, terms, moments);
}

}  // namespace guardsim::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace guardsim::kernel {

HWY_EXPORT(add_all_moments);

void add_moments(std::span<const GroupBlock> groups, std::span<const TermBlock> terms, bool for_penalty,
                 Moments& moments) {
    HWY_DYNAMIC_DISPATCH(add_all_moments)(groups, terms, for_penalty, moments);
}

}  // namespace guardsim::kernel
#endif
