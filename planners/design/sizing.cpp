#include "planners/design/sizing.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "planners/design/caveats.hpp"
#include "planners/design/trial.hpp"
#include "planners/plan_keys.hpp"
#include "sim/size_limits.hpp"

namespace guardsim {
namespace {

/// One pass of the search: the share of the confirming tests that it fires, and how closely it finds the
/// effort.
struct Pass {
    double share;
    double tolerance;
};
constexpr Pass rough{1 / 16.0, 0.15};
constexpr Pass tuning{1 / 8.0, 0.05};
constexpr Pass fine{1 / 2.0, 0.025};

class Sizer {
public:
    Sizer(const DesignProblem& problem, const Candidate& candidate)
        : problem_(problem),
          candidate_(candidate),
          scale_(problem.risks.good, 3),
          effort_(problem.panels ? BadScale::usual_effort : candidate.own_size) {}

    DesignRow row() {
        DesignRow row{candidate_.name};
        std::vector<double> highs(candidate_.tuned.size());
        std::ranges::transform(candidate_.tuned, highs.begin(), &TunedKey::high);
        take_tuned(highs);
        is_exact_ = has_exact_trials(problem_, candidate_, {std::max(sizes_.least, sizes_.most), 2, highs},
                                     bad_at(effort_));
        if (!is_exact_ && std::min(problem_.risks.alpha, problem_.risks.beta) < least_simulated_risk) {
            row.notes.push_back(
                fmt::format("it is sized by simulation, whose limit is a risk of {}", least_simulated_risk));
            return row;
        }
        if (!candidate_.tuned.empty()) tune();
        const bool is_near = search(rough) || (last_ && last_->attempt.shortfall < 1.3);
        if (is_near && (is_exact_ || foresee(0) || (!is_hopeless_ && search(fine)))) row.found = confirm();
        if (!row.found) row.notes.push_back(why_none());
        if (!row.found) return row;
        row.keys = candidate_.settings(choice_);
        const auto note_end = [&](const TunedKey& key) {
            if (key.low < key.high)
                row.notes.push_back(
                    fmt::format("its {} is at an end of its range, so a wider range may do better", key.key));
        };
        for (std::size_t i = 0; i < candidate_.tuned.size(); ++i) {
            const TunedKey& key = candidate_.tuned[i];
            if (choice_.tuned[i] == key.low || choice_.tuned[i] == key.high) note_end(key);
        }
        if (const auto& key = candidate_.sizes;
            key && !problem_.panels && choice_.size > 1 && choice_.size == std::ceil(key->low))
            note_end(*key);
        if (const auto& key = candidate_.thresholds;
            key && (choice_.threshold == key->low || choice_.threshold == key->high))
            note_end(*key);
        row.caveats = caveats_of(problem_, *row.found);
        return row;
    }

    /// That which was being tried.
    const Choice& choice() const { return choice_; }

private:
    /// Settles the sizes that are possible with these values.
    void take_tuned(const std::vector<double>& tuned) {
        choice_.tuned = tuned;
        choice_.size = candidate_.own_size;
        const Experiment experiment = candidate_.experiment(choice_)(0, problem_.risks.good);
        const Traits& traits = experiment.plan->traits();
        cap_ = problem_.max_shots.value_or(problem_.panels ? size_limit::shots : default_candidate_cap);
        if (problem_.panels)
            cap_ = static_cast<int>(std::min<std::int64_t>(
                cap_, std::int64_t{*problem_.panels} * experiment.target().shots_per_panel));
        shots_a_size_ = traits.max_shots / candidate_.own_size;
        sizes_ = {traits.growth.least, cap_ / shots_a_size_};
        if (!candidate_.sizes) return;
        sizes_.least = static_cast<int>(
            std::clamp<double>(std::ceil(candidate_.sizes->low), sizes_.least, size_limit::shots + 1));
        sizes_.most = static_cast<int>(std::clamp<double>(candidate_.sizes->high, 0, sizes_.most));
    }

    double bad_at(int effort) const {
        return problem_.panels ? scale_.bad_at(std::min(effort, scale_.range().most)) : problem_.risks.bad;
    }

    EffortRange efforts(const Pass& pass) const {
        EffortRange range = problem_.panels && sizes_.least <= sizes_.most ? scale_.range() : sizes_;
        if (!is_exact_) range.tolerance = pass.tolerance;
        return range;
    }

    const Trial& try_effort(int effort, const Pass& pass) {
        choice_.size = problem_.panels ? sizes_.most : effort;
        const double bad = bad_at(effort);
        problem_.progress(fmt::format("{}", fmt::join(candidate_.settings(choice_), ", ")));
        if (candidate_.threshold == Candidate::Threshold::steering_margin && (!last_ || last_->bad != bad))
            choice_.threshold = central_margin(problem_, candidate_.experiment(choice_), bad);
        last_ = is_exact_ ? exact_trial(problem_, candidate_, choice_, bad)
                          : simulated_trial(problem_, candidate_, choice_, bad, pass.share);
        if (candidate_.threshold == Candidate::Threshold::steering_margin)
            choice_.threshold = last_->choice.threshold;
        return *last_;
    }

    /// Leaves the least effort in `effort_`, and its trial in `best_`.
    bool search(const Pass& pass) {
        best_.reset();
        const EffortRange range = efforts(pass);
        effort_ = least_effort(effort_, range, [&](int effort) {
                      const Trial& trial = try_effort(effort, pass);
                      if (trial.attempt.meets) best_ = trial;
                      return trial.attempt;
                  }).value_or(range.most);
        return best_.has_value();
    }

    /// A large plan's risks change smoothly with the effort, so one trial near the mark tells how much will
    /// do. Leaves that in `effort_` and `best_`, but never below `least`.
    bool foresee(int least) {
        constexpr int large = 40;
        const EffortRange range = efforts(fine);
        const bool is_smooth = candidate_.threshold == Candidate::Threshold::margin ||
                               candidate_.threshold == Candidate::Threshold::k;
        for (int trials = 0; is_smooth && effort_ >= large && trials < 3; ++trials) {
            const Trial& trial = try_effort(effort_, fine);
            const double shortfall = trial.attempt.shortfall;
            if (!(shortfall > 0.5 && shortfall < 2)) return false;
            const double needed = std::ceil(effort_ * shortfall);
            effort_ = static_cast<int>(std::clamp<double>(needed, std::max(least, range.least), range.most));
            is_hopeless_ = needed > range.most * (1 + 2 * range.tolerance);
            if (is_hopeless_) return false;
            if (std::abs(shortfall - 1) > 0.2) continue;
            best_ = trial;
            best_->bad = bad_at(effort_);
            if (!problem_.panels) best_->choice.size = effort_;
            return !problem_.panels ||
                   std::abs(shortfall - 1) < 0.05;  // the best threshold moves with the bad guard
        }
        return false;
    }

    void tune() {
        std::pair<double, int> cheapest{infinity, effort_};
        const std::vector<double> values =
            cheapest_values(candidate_.tuned, [&](const std::vector<double>& tuned) {
                take_tuned(tuned);
                if (sizes_.most < sizes_.least) return infinity;
                effort_ = cheapest.second;
                // A setting that meets the risks beats any that does not, and those are ranked by how near
                // they come.
                if (!search(tuning)) return last_ ? 1e9 * (1 + last_->alpha + last_->beta) : infinity;
                // The shortfall tells sizes apart that the search's tolerance does not. More room than that
                // cannot be used, and only breaks ties.
                const double room = std::fmin(best_->attempt.shortfall, 1.0);
                const double nearness = std::max(room, 0.81 + room / 10);
                const double cost = nearness * (problem_.panels ? effort_ : best_->cost);
                cheapest = std::min(cheapest, {cost, effort_});
                return cost;
            });
        take_tuned(values);
        effort_ = cheapest.second;
        last_.reset();
    }

    std::optional<FoundPlan> confirm() {
        const EffortRange range = efforts(fine);
        double stride = 0.015;
        for (int round = 0;; ++round, stride *= 1.5) {
            if (best_) {
                choice_ = best_->choice;
                problem_.progress(
                    fmt::format("confirming {}", fmt::join(candidate_.settings(choice_), ", ")));
                const ExperimentAt plan = candidate_.experiment(choice_);
                const Sampling fresh{fresh_seed(problem_, round), confirming_replications(problem_, plan),
                                     is_exact_};
                const Assessment figures = assess(problem_, plan, best_->bad, fresh);
                is_over_panels_ = figures.most_panels() > problem_.panels.value_or(INT32_MAX);
                if (is_over_panels_) return std::nullopt;
                if (figures.meets(problem_.risks)) return FoundPlan{choice_, best_->bad, plan, figures};
            }
            if (effort_ >= range.most) return std::nullopt;
            effort_ = static_cast<int>(std::min<double>(std::ceil(effort_ * (1 + stride)), range.most));
            if (foresee(effort_)) continue;
            const Trial& trial = try_effort(effort_, fine);
            best_ = trial.attempt.meets ? std::optional(trial) : std::nullopt;
        }
    }

    std::string why_none() const {
        if (is_over_panels_)
            return fmt::format("it takes new panels as it goes, and with {} used more than {}",
                               counted(choice_.size * shots_a_size_, "shot"), *problem_.panels);
        if (!last_) return fmt::format("no size that its keys allow has at most {}", counted(cap_, "shot"));
        std::string thresholds;
        if (candidate_.threshold != Candidate::Threshold::none)
            thresholds =
                candidate_.threshold == Candidate::Threshold::k ? ", with any k" : ", with any margin";
        if (const auto& key = candidate_.thresholds)
            thresholds += fmt::format(" from {:g} to {:g}", key->low, key->high);
        return fmt::format(
            "no number of shots {}up to {} was found to meet the risks{}; at the most that was tried they "
            "were "
            "about {:.2g}% and {:.2g}%",
            candidate_.sizes ? fmt::format("from {} ", sizes_.least * shots_a_size_) : "",
            sizes_.most * shots_a_size_, thresholds, 100 * std::min(last_->alpha, 0.99),
            100 * std::min(last_->beta, 0.99));
    }

    const DesignProblem& problem_;
    const Candidate& candidate_;
    BadScale scale_;
    int effort_;
    bool is_exact_ = false;
    bool is_hopeless_ = false;  // a close trial has shown that the most effort is too little
    bool is_over_panels_ = false;
    int cap_ = 0;  // in shots
    int shots_a_size_ = 1;
    EffortRange sizes_;
    Choice choice_;
    std::optional<Trial> last_;
    std::optional<Trial> best_;
};

}  // namespace

DesignRow size_candidate(const DesignProblem& problem, const Candidate& candidate) {
    Sizer sizer(problem, candidate);
    try {
        return sizer.row();
    } catch (TrialMistake& mistake) {
        mistake.plan = candidate.name;
        for (const std::string& setting : candidate.settings(sizer.choice()))
            mistake.settings.push_back("plans." + candidate.name + "." + setting);
        throw;
    }
}

}  // namespace guardsim
