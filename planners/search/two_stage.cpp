// Branch and bound over the first stage; for each, the shortest second stage that meets the risks.
#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "planners/search/whole_stages.hpp"
#include "sim/statistics.hpp"

namespace guardsim {
namespace {

/// In terms added to a risk: some ten seconds' worth. A count keeps results the same on every machine.
constexpr std::int64_t work_limit = 4'000'000'000;

class TwoStageSearch {
public:
    TwoStageSearch(RiskTables& tables, const SinglePlan& single, int cap)
        : tables_(tables), risks_(tables.risks), single_(single), cap_(cap) {
        if (single.shots > cap) return;
        best_ = fixed_energy_stages(single.shots, single.allowed_failures, false);
        best_cost_ = 2.0 * single.shots;
    }

    TwoStageResult run() {
        // Coarse to fine: a good plan found early prunes the rest, and a search cut short has been
        // everywhere.
        const int longest = std::min(cap_, single_.shots) - 1;
        for (int stride = static_cast<int>(std::bit_floor(static_cast<unsigned>(longest))); stride > 0;
             stride /= 2) {
            for (int shots = stride; shots <= longest; shots += 2 * stride) try_first_stages(shots);
        }
        return {best_, work_ <= work_limit};
    }

private:
    void try_first_stages(int shots) {
        if (2.0 * shots >= best_cost_ || work_ > work_limit) return;
        good_ = binomial_probabilities(shots, risks_.good);
        bad_ = binomial_probabilities(shots, risks_.bad);

        // The first stage alone must not use up either risk.
        int most_accepted = -1;
        while (most_accepted < shots && within(tables_.beta.after(shots)(most_accepted + 1), risks_.beta)) {
            ++most_accepted;
        }
        int fewest_rejected = most_accepted + 2;
        while (!within(tables_.alpha.after(shots)(fewest_rejected - 1), risks_.alpha)) ++fewest_rejected;

        // Sending on counts of failures that all but never occur changes no figure that a double can hold.
        const auto occurs = [&](int f) {
            return good_[f] > 1e-18 * risks_.alpha || bad_[f] > 1e-18 * risks_.beta;
        };
        int lowest_accept = -1;
        while (lowest_accept < most_accepted && !occurs(lowest_accept + 1)) ++lowest_accept;
        int highest_reject = shots + 1;
        while (highest_reject > fewest_rejected && !occurs(highest_reject - 1)) --highest_reject;

        // Moving either number outwards sends more tests on, which leaves fewer shots for the second stage.
        const int shortest = std::max(1, single_.least_cap - shots);
        for (int accept = most_accepted; accept >= lowest_accept; --accept) {
            double go_on = 0;  // the chance of a second stage at good plus that at bad
            for (int f = accept + 1; f < fewest_rejected - 1; ++f) go_on += good_[f] + bad_[f];
            int reject = fewest_rejected;
            for (; reject <= highest_reject && work_ <= work_limit; ++reject) {
                go_on += good_[reject - 1] + bad_[reject - 1];
                const double affordable = std::min<double>(cap_ - shots, (best_cost_ - 2 * shots) / go_on);
                if (affordable < shortest) break;
                try_second_stages({shots, accept, reject}, go_on, shortest, static_cast<int>(affordable));
            }
            if (reject == fewest_rejected) return;
        }
    }

    /// Meeting the risks is not monotone in the number of shots, but meeting them by a lottery is.
    void try_second_stages(const Stage& first, double go_on, int shortest, int longest) {
        const double failures_a_shot = (single_.allowed_failures + 0.5) / single_.shots;
        for (int shots = longest; shots >= shortest; --shots) {
            // The last answer, scaled to this many shots, is seldom more than a step away.
            const double expected = failures_a_shot * (first.shots + shots);
            const int all_accepted = first.reject - 1 + shots;
            int accept =
                std::clamp(static_cast<int>(std::lround(expected + offset_)), first.accept + 1, all_accepted);
            Figures lenient = risks_of(first, shots, accept);
            Figures strict = risks_of(first, shots, accept - 1);
            while (!within(lenient.alpha, risks_.alpha) && accept < all_accepted) {
                strict = lenient;
                lenient = risks_of(first, shots, ++accept);
            }
            while (within(strict.alpha, risks_.alpha) && accept > first.accept + 1) {
                lenient = strict;
                strict = risks_of(first, shots, --accept - 1);
            }
            offset_ = accept - expected;

            const double cost = 2 * first.shots + go_on * shots;
            if (lenient.meet(risks_) && cost < best_cost_) {
                best_ = Stages{first, {shots, accept, accept + 1}};
                best_cost_ = cost;
            }
            if (!lottery_meets(strict, lenient, risks_)) return;
        }
    }

    Figures risks_of(const Stage& first, int shots, int accept) {
        Figures figures{.alpha = tables_.alpha.after(first.shots)(first.reject - 1),
                        .beta = tables_.beta.after(first.shots)(first.accept)};
        const Tail& alpha = tables_.alpha.after(shots);
        const Tail& beta = tables_.beta.after(shots);
        for (int f = first.accept + 1; f < first.reject; ++f) {
            figures.alpha += good_[f] * alpha(accept - f);
            figures.beta += bad_[f] * beta(accept - f);
        }
        work_ += first.reject - first.accept;
        return figures;
    }

    RiskTables& tables_;
    RiskPoints risks_;
    SinglePlan single_;
    int cap_;
    std::vector<double> good_;  // the probabilities of each count of failures in the first stage
    std::vector<double> bad_;
    double offset_ = 0;
    std::int64_t work_ = 0;
    std::optional<Stages> best_;
    double best_cost_ = infinity;
};

}  // namespace

TwoStageResult cheapest_two_stage_plan(RiskTables& tables, const SinglePlan& single, int cap) {
    return TwoStageSearch(tables, single, cap).run();
}

}  // namespace guardsim
