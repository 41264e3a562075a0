#include "sim/tally/tally.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace guardsim {

Tally::Tally(const PlanShape& shape, double true_sd, int retests)
    : survived_(retests + 1), records_(shape.records.size()) {
    if (shape.panels == PlanShape::Panels::counted) panels_.emplace();
    if (shape.has_stop_rule) stop_unmet_ = 0;
    if (shape.truth_varies) bad_accepted_ = good_rejected_ = 0;
    for (const Estimator* estimator : shape.estimators) {
        std::vector<QuantityTally>& tallies = estimators_.emplace_back().quantities;
        if (estimator->uses_posterior(shape.limits)) estimators_.back().leaning = 0;
        for (std::size_t q = 0; q < (estimator->has_sd() ? 3U : 2U); ++q) {
            const bool limits = shape.has_limits(*estimator, q);
            tallies.push_back({limits, {}, Histogram(true_sd), Histogram(true_sd)});
        }
    }
}

void Tally::add_outcomes(std::span<const Outcome> outcomes) {
    std::array<double, batch_size> shots{};
    for (std::size_t i = 0; i < outcomes.size(); ++i) {
        ++verdicts_[static_cast<std::size_t>(outcomes[i].verdict)];
        ++survived_[outcomes[i].retests_survived];
        shots[i] = outcomes[i].shots;
    }
    shots_.add_batch({shots.data(), outcomes.size()});
    if (stop_unmet_) *stop_unmet_ += std::ranges::count(outcomes, true, &Outcome::stop_unmet);
    for (std::size_t r = 0; r < records_.size(); ++r) {
        std::array<double, batch_size> values{};
        std::size_t count = 0;
        for (const Outcome& outcome : outcomes) {
            GUARDSIM_EXPECT(outcome.records != nullptr);
            if (!std::isnan(outcome.records[r])) values[count++] = outcome.records[r];
        }
        records_[r].add_batch({values.data(), count});
    }
    if (!panels_) return;
    std::array<double, batch_size> panels{};
    std::ranges::transform(outcomes, panels.begin(), &Outcome::panels);
    panels_->add_batch({panels.data(), outcomes.size()});
}

void Tally::add_qualities(std::span<const Outcome> outcomes, std::span<const bool> is_bad) {
    GUARDSIM_EXPECT(bad_accepted_ && good_rejected_);
    for (std::size_t i = 0; i < outcomes.size(); ++i) {
        *bad_accepted_ += is_bad[i] && outcomes[i].verdict == Verdict::accept ? 1 : 0;
        *good_rejected_ += !is_bad[i] && outcomes[i].verdict == Verdict::reject ? 1 : 0;
    }
}

void Tally::add_estimates(std::size_t estimator, std::span<const Estimate> estimates,
                          std::span<const Truth> truths, std::span<const double> failure_at_ir) {
    std::array<std::size_t, batch_size> existing{};
    std::size_t count = 0;
    for (std::size_t i = 0; i < estimates.size(); ++i) {
        existing[count] = i;
        count += estimates[i].exists() ? 1 : 0;
    }
    EstimatorTally& tally = estimators_[estimator];
    tally.estimates += count;
    if (tally.leaning) *tally.leaning += std::ranges::count(estimates, true, &Estimate::leans_on_sd_max);

    std::array<double, batch_size> values{};
    for (std::size_t k = 0; k < count; ++k) values[k] = failure_at_ir[existing[k]];
    tally.failure_at_ir.add_batch({values.data(), count});

    for (std::size_t q = 0; q < tally.quantities.size(); ++q) {
        QuantityTally& quantity = tally.quantities[q];
        for (std::size_t k = 0; k < count; ++k) {
            const auto [error, lower, truth] = score(estimates[existing[k]], truths[existing[k]], q);
            values[k] = error;
            quantity.errors.add(error);
            quantity.overstated += error > 0 ? 1 : 0;
            if (!quantity.limits) continue;
            quantity.lowers.add(lower);
            quantity.covered += lower <= truth ? 1 : 0;
            quantity.unbounded += std::isinf(lower) ? 1 : 0;
        }
        quantity.moments.add_batch({values.data(), count});
    }
}

template <class Visit, class... Tallies>
void Tally::for_each_member(Visit visit, Tallies&... tallies) {
    const Tally& first = std::get<0>(std::tie(tallies...));
    for (std::size_t i = 0; i < first.verdicts_.size(); ++i) visit(tallies.verdicts_[i]...);
    for (std::size_t i = 0; i < first.survived_.size(); ++i) visit(tallies.survived_.at(i)...);
    visit(tallies.shots_...);
    if (first.panels_) visit(*tallies.panels_...);
    if (first.stop_unmet_) visit(*tallies.stop_unmet_...);
    if (first.bad_accepted_) visit(*tallies.bad_accepted_...);
    if (first.good_rejected_) visit(*tallies.good_rejected_...);
    for (std::size_t r = 0; r < first.records_.size(); ++r) visit(tallies.records_[r]...);
    for (std::size_t e = 0; e < first.estimators_.size(); ++e) {
        visit(tallies.estimators_[e].estimates...);
        if (first.estimators_[e].leaning) visit(*tallies.estimators_[e].leaning...);
        visit(tallies.estimators_[e].failure_at_ir...);
        for (std::size_t q = 0; q < first.estimators_[e].quantities.size(); ++q) {
            [&](auto&... each) {
                visit(each.moments...);
                visit(each.errors...);
                visit(each.lowers...);
                visit(each.overstated...);
                visit(each.covered...);
                visit(each.unbounded...);
            }(tallies.estimators_[e].quantities[q]...);
        }
    }
}

void Tally::merge(const Tally& other) {
    const auto merge_member = []<class Member>(Member& mine, const Member& theirs) {
        if constexpr (std::is_integral_v<Member>) {
            mine += theirs;
        } else {
            mine.merge(theirs);
        }
    };
    for_each_member(merge_member, *this, other);
}

void Tally::save(ByteWriter& writer) const {
    writer.count(survived_.size() - 1);
    const auto save_member = [&]<class Member>(const Member& member) {
        if constexpr (std::is_integral_v<Member>) {
            writer.count(member);
        } else {
            member.save(writer);
        }
    };
    for_each_member(save_member, *this);
}

void Tally::load(ByteReader& reader, const PlanShape& shape) {
    *this = Tally(shape, no_value, static_cast<int>(reader.count(shape.retests)));
    const auto load_member = [&]<class Member>(Member& member) {
        if constexpr (std::is_integral_v<Member>) {
            member = reader.count();
        } else {
            member.load(reader);
        }
    };
    for_each_member(load_member, *this);
}

void Tally::summarise(PlanFigures& figures) const {
    const auto set = [](Figure& figure, const Figure& simulated) {
        figure = {simulated.value, simulated.mcse, figure.exact};
    };
    const std::uint64_t total = verdicts_[0] + verdicts_[1] + verdicts_[2];
    for (std::size_t i = 0; i < verdicts_.size(); ++i)
        set(figures.verdicts[i], share_of(verdicts_[i], total));
    const Moments::Summary shots = shots_.summarise();
    set(figures.mean_shots, shots.mean);
    set(figures.sd_shots, shots.sd);
    set(figures.max_shots, {shots.largest});
    set(figures.mean_panels, panels_ ? panels_->summarise().mean : shots.mean);
    if (stop_unmet_) set(figures.stop_unmet, share_of(*stop_unmet_, total));
    if (bad_accepted_) set(figures.bad_given_accept, share_of(*bad_accepted_, verdicts_[0]));
    if (good_rejected_) set(figures.good_given_reject, share_of(*good_rejected_, verdicts_[1]));
    for (std::size_t r = 0; r < records_.size(); ++r) {
        set(figures.records[r].mean, records_[r].summarise().mean);
        set(figures.records[r].missing, share_of(total - records_[r].count(), total));
    }
    std::uint64_t approved = total;
    for (std::size_t k = 0; k + 1 < survived_.size(); ++k) {
        approved -= survived_[k];
        set(figures.approved_after[k], share_of(approved, total));
    }

    for (std::size_t e = 0; e < estimators_.size(); ++e) {
        const EstimatorTally& estimator = estimators_[e];
        set(figures.estimators[e].no_estimate, share_of(total - estimator.estimates, total));
        if (estimator.leaning)
            set(figures.estimators[e].leans_on_sd_max, share_of(*estimator.leaning, estimator.estimates));
        set(figures.estimators[e].failure_at_estimate, estimator.failure_at_ir.summarise().mean);
        for (std::size_t q = 0; q < estimator.quantities.size(); ++q) {
            const QuantityTally& quantity = estimator.quantities[q];
            QuantityFigures& out = figures.estimators[e].quantities[q];
            const Moments::Summary errors = quantity.moments.summarise();
            set(out.bias, errors.mean);
            set(out.empirical_sd, errors.sd);
            set(out.rmse, errors.root_mean_square);
            set(out.largest_error_share, {errors.largest_share});
            set(out.median_bias, quantity.errors.quantile(0.5));
            set(out.q05, quantity.errors.quantile(0.05));
            set(out.q95, quantity.errors.quantile(0.95));
            set(out.overstated, share_of(quantity.overstated, estimator.estimates));
            set(out.coverage, share_of(quantity.covered, estimator.estimates));
            set(out.unbounded, share_of(quantity.unbounded, estimator.estimates));
            set(out.median_lower, quantity.lowers.quantile(0.5));
        }
    }
}

}  // namespace guardsim
