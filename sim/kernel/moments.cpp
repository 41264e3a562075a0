// Sums over the groups of one sample, eight groups at a time.
#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/kernel/moments.cpp"
#include <hwy/foreach_target.h>  // compiles this file once for each target

#include "sim/kernel/links-inl.hpp"
#include "sim/kernel/moments.hpp"

HWY_BEFORE_NAMESPACE();
namespace guardsim::kernel::HWY_NAMESPACE {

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

/// What the steps below hand on, for one block of groups. Short loops run faster than one long one.
struct Staged {
    Lanes eta, failure_score, pass_score, information_slope, information_bend;
};

// Single shots share one logarithm, of the product of their probabilities. It cannot underflow with these
// bounds.
constexpr std::size_t chunk_size = 4;
constexpr double least_factor = 1e-9;

template <class Link>
void find_scores(std::span<const GroupBlock> groups, double intercept, double slope, Staged* staged) {
    for (const GroupBlock& group : groups) {
        for (std::size_t at = 0; at < lane_count; at += width()) {
            const Vec eta = MulAdd(all(slope), load(group.x, at), all(intercept));
            Vec failure, pass;
            Link::scores(eta, {failure, pass});
            store(eta, staged->eta, at);
            store(failure, staged->failure_score, at);
            store(pass, staged->pass_score, at);
        }
        ++staged;
    }
}

template <class Link>
double log_likelihood(std::span<const GroupBlock> groups, const Staged* staged) {
    Lanes sums, products;
    for (std::size_t at = 0; at < lane_count; at += width()) {
        Vec sum = all(0);
        Vec product = all(1);
        for (std::size_t i = 0; i < groups.size(); ++i) {
            const Vec failures = load(groups[i].failures, at);
            const Vec passes = load(groups[i].passes, at);
            const Vec failure_score = load(staged[i].failure_score, at);
            const Vec pass_score = load(staged[i].pass_score, at);
            // The scores are f/F and f/(1 − F).
            const Vec factor =
                Div(MulAdd(failures, pass_score, Mul(passes, failure_score)), Add(failure_score, pass_score));
            const Mask is_factor = And(Eq(Add(failures, passes), all(1)), Gt(factor, all(least_factor)));
            product = Mul(product, IfThenElse(is_factor, factor, all(1)));
            const Mask needs_log = AndNot(is_factor, Gt(Add(failures, passes), all(0)));
            if (none(needs_log)) continue;
            Vec log_failure, log_pass;
            Link::logs(load(staged[i].eta, at), {log_failure, log_pass});
            sum = Add(sum, IfThenElseZero(needs_log, MulAdd(failures, log_failure, Mul(passes, log_pass))));
        }
        store(sum, sums, at);
        store(product, products, at);
    }
    const Lanes& p = products;
    return total(sums) + std::log(((p[0] * p[4]) * (p[2] * p[6])) * ((p[1] * p[5]) * (p[3] * p[7])));
}

template <class Link>
void add_derivatives(std::span<const GroupBlock> groups, Staged* staged, Moments& moments) {
    std::array<Lanes, 8> sums;
    for (std::size_t at = 0; at < lane_count; at += width()) {
        const Vec zero = all(0);
        Vec g0 = zero, g1 = zero, h0 = zero, h1 = zero, h2 = zero, w0 = zero, w1 = zero, w2 = zero;
        for (std::size_t i = 0; i < groups.size(); ++i) {
            const Vec x = load(groups[i].x, at);
            const Vec failures = load(groups[i].failures, at);
            const Vec passes = load(groups[i].passes, at);
            const Vec failure_score = load(staged[i].failure_score, at);
            const Vec pass_score = load(staged[i].pass_score, at);
            Vec failure_bend, pass_bend, density_slope, density_bend;
            Link::bends(load(staged[i].eta, at), failure_score, pass_score,
                        {failure_bend, pass_bend, density_slope, density_bend});
            const Vec weight = Mul(Mul(Add(failures, passes), failure_score), pass_score);
            add_powers(NegMulAdd(passes, pass_score, Mul(failures, failure_score)), x, g0, g1);
            add_powers(MulAdd(failures, failure_bend, Mul(passes, pass_bend)), x, h0, h1, h2);
            add_powers(weight, x, w0, w1, w2);

            // ln w = 2 ln f − ln F − ln(1 − F)
            const Vec rate = MulAdd(all(2), density_slope, Sub(pass_score, failure_score));
            const Vec bend = MulAdd(all(2), density_bend, Add(pass_bend, failure_bend));
            store(Mul(weight, rate), staged[i].information_slope, at);
            store(Mul(weight, MulAdd(rate, rate, bend)), staged[i].information_bend, at);
        }
        store_all(sums.data(), at, g0, g1, h0, h1, h2, w0, w1, w2);
    }
    const Lanes* next = sums.data();
    add_totals(next, moments.score);
    add_totals(next, moments.curvature);
    add_totals(next, moments.information);
}

void add_penalty(std::span<const GroupBlock> groups, const Staged* staged, Moments& moments) {
    std::array<Lanes, 9> sums;
    for (std::size_t at = 0; at < lane_count; at += width()) {
        const Vec zero = all(0);
        Vec a0 = zero, a1 = zero, a2 = zero, a3 = zero, b0 = zero, b1 = zero, b2 = zero, b3 = zero, b4 = zero;
        for (std::size_t i = 0; i < groups.size(); ++i) {
            const Vec x = load(groups[i].x, at);
            add_powers(load(staged[i].information_slope, at), x, a0, a1, a2, a3);
            add_powers(load(staged[i].information_bend, at), x, b0, b1, b2, b3, b4);
        }
        store_all(sums.data(), at, a0, a1, a2, a3, b0, b1, b2, b3, b4);
    }
    const Lanes* next = sums.data();
    add_totals(next, moments.information_slope);
    add_totals(next, moments.information_bend);
}

template <class Link>
Moments moments_with(std::span<const GroupBlock> groups, double intercept, double slope, bool for_penalty) {
    Moments moments;
    std::array<Staged, chunk_size> staged;
    for (std::size_t first = 0; first < groups.size(); first += chunk_size) {
        const auto chunk = groups.subspan(first, std::min(chunk_size, groups.size() - first));
        find_scores<Link>(chunk, intercept, slope, staged.data());
        moments.value += log_likelihood<Link>(chunk, staged.data());
        add_derivatives<Link>(chunk, staged.data(), moments);
        if (for_penalty) add_penalty(chunk, staged.data(), moments);
    }
    return moments;
}

Moments moments_of(Link link, std::span<const GroupBlock> groups, double intercept, double slope,
                   bool for_penalty) {
    switch (link) {
        case Link::logit: return moments_with<Logit>(groups, intercept, slope, for_penalty);
        case Link::cloglog: return moments_with<Cloglog>(groups, intercept, slope, for_penalty);
        case Link::probit: break;
    }
    return moments_with<Probit>(groups, intercept, slope, for_penalty);
}

}  // namespace guardsim::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace guardsim::kernel {

HWY_EXPORT(moments_of);

Moments sum_moments(Link link, std::span<const GroupBlock> groups, double intercept, double slope,
                    bool for_penalty) {
    return HWY_DYNAMIC_DISPATCH(moments_of)(link, groups, intercept, slope, for_penalty);
}

}  // namespace guardsim::kernel
#endif
