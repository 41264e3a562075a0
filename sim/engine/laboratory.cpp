// A specimen is a uniform draw, its quantile. It fails if that is below the failure probability at the
// level that acts on it, which spares inverting the distribution.
//
// The loops that are cheap go over all the slots, so that they run in vectors. What they give a slot without
// a shot is never used.
#include "sim/engine/laboratory.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "sim/kernel/draws.hpp"
#include "sim/random.hpp"

namespace guardsim {
namespace {

void blend_in(const PerSlot<double>& part, double share, PerSlot<double>& mixture) {
    for (std::size_t slot = 0; slot < batch_size; ++slot)
        mixture[slot] += share * (part[slot] - mixture[slot]);
}

/// As Guard::given_panel, to within 2^−53.
void given_panels(double correlation, const PerSlot<double>& effects, PerSlot<double>& chances) {
    kernel::to_normal_quantiles(chances);
    const double loading = std::sqrt(correlation);
    for (std::size_t slot = 0; slot < batch_size; ++slot) chances[slot] -= loading * effects[slot];
    constexpr double step_width = 1e-100;  // where the shots of a panel are all alike
    kernel::to_failure_probabilities(Curve::normal(0, std::max(std::sqrt(1 - correlation), step_width)),
                                     chances);
}

}  // namespace

Laboratory::Laboratory(const Rig& rig, std::uint64_t seed, const std::atomic<bool>* stop)
    : rig_(rig),
      seed_(seed),
      stop_(stop),
      guesses_(stream_key(seed, "guess"), first_),
      speeds_(stream_key(seed, "speed"), first_),
      speed_errors_(stream_key(seed, "recorded speed"), first_),
      angles_(stream_key(seed, "angle"), first_),
      misses_(stream_key(seed, "miss"), first_),
      readings_(stream_key(seed, "reading"), first_),
      draws_(stream_key(seed, "draw"), first_),
      biases_(stream_key(seed, "bias"), first_, rig.bias_sd) {}

void Laboratory::begin_batch(std::int64_t first_replication) { first_ = first_replication; }

Laboratory::Specimens& Laboratory::specimens_of(const Guard& guard) {
    const auto found = std::ranges::find(specimens_, &guard, &Specimens::guard);
    if (found != specimens_.end()) return *found;
    specimens_.push_front({&guard, Streams(stream_key(seed_, "specimens", guard.name), first_),
                           Streams(stream_key(seed_, "panels", guard.name), first_),
                           Shifts(stream_key(seed_, "lot", guard.name), first_, guard.lot_sd),
                           Streams(stream_key(seed_, "curve", guard.name), first_)});
    return specimens_.front();
}

const Guard& Laboratory::as_drawn(const Guard& guard, std::size_t slot) {
    if (!guard.is_uncertain()) return guard;
    Specimens& specimens = specimens_of(guard);
    if (specimens.drawn_for != first_) {
        specimens.drawn_for = first_;
        specimens.drawn.resize(batch_size, guard);
        for (std::size_t each = 0; each < batch_size; ++each) {
            const double spread = specimens.curves.uniform(each);
            specimens.drawn[each].become(guard.uncertainty->draw(spread, specimens.curves.uniform(each)));
        }
    }
    return specimens.drawn[slot];
}

std::optional<double> Laboratory::guess_median(const Run& run, const Guard& guard, double error) {
    const double median = run.strength * as_drawn(guard, run.slot).quantile(0.5, lot_shift(guard, run.slot));
    return median + error * guesses_.normal(run.slot);
}

void Laboratory::meet_panels(const Batch& batch, const Target& target, Specimens& specimens,
                             Impacts& impacts) {
    for (std::size_t slot = 0; slot < batch_size; ++slot) {
        if (impacts.shots[slot] == 0) continue;
        const int hits = target.hits_before(batch.runs[slot], batch.shots.sizes()[slot]);
        if (hits == 0 && target.has_tied_shots())
            specimens.panel_effects[slot] = specimens.panels.normal(slot);
        specimens.panel_strengths[slot] = target.guard->strength_after(hits);
        impacts.shots[slot] = std::min(impacts.shots[slot], target.shots_per_panel - hits);
    }
}

void Laboratory::deliver(const PerSlot<double>& levels, Impacts& impacts) {
    PerSlot<double>& acting = impacts.acting;
    rig_.aim_all(levels, acting);
    if (rig_.velocity_sd > 0) rig_.add_speed_errors(acting, rig_.velocity_sd, speeds_.normals(impacts.shots));
    impacts.recorded = acting;
    if (rig_.velocity_error_sd > 0)
        rig_.add_speed_errors(impacts.recorded, rig_.velocity_error_sd, speed_errors_.normals(impacts.shots));
    if (rig_.angle_sd > 0) {
        const PerSlot<double> z = angles_.normals(impacts.shots);
        for (std::size_t slot = 0; slot < batch_size; ++slot) {
            if (impacts.shots[slot] > 0) acting[slot] *= rig_.acting_share(z[slot]);
        }
    }
    if (rig_.bias_sd > 0) {
        const PerSlot<double>& biases = biases_.values();
        for (std::size_t slot = 0; slot < batch_size; ++slot) acting[slot] *= 1 + biases[slot];
    }
}

void Laboratory::to_chances(Specimens& specimens, const PerSlot<int>& shots, PerSlot<double>& levels) {
    const Guard& guard = *specimens.guard;
    if (!guard.curve) return levels.fill(guard.bare_probability);
    const PerSlot<double>& shifts = specimens.lots.values();
    if (guard.is_uncertain()) {
        for (std::size_t slot = 0; slot < batch_size; ++slot) {
            if (shots[slot] > 0)
                levels[slot] = as_drawn(guard, slot).failure_probability(levels[slot], shifts[slot]);
        }
        return;
    }
    const auto to_sound_chances = [&](PerSlot<double>& values) {
        if (guard.lot_sd > 0) std::ranges::transform(values, shifts, values.begin(), std::minus());
        kernel::to_failure_probabilities(*guard.curve, values);
    };
    if (!guard.has_flaws()) return to_sound_chances(levels);
    PerSlot<double> flawed = levels;
    for (double& level : flawed) level /= guard.flaw_factor;
    to_sound_chances(levels);
    to_sound_chances(flawed);
    blend_in(flawed, guard.flaw_share, levels);
}

void Laboratory::find_chances(const Batch& batch, const Target& target, Specimens& specimens,
                              Impacts& impacts) {
    // As Rig::failure_when_acting.
    const auto against = [&](double factor, PerSlot<double>& values) {
        values = impacts.acting;
        if (target.has_panel_effects())
            std::ranges::transform(values, specimens.panel_strengths, values.begin(), std::divides());
        if (factor != 1 || batch.has_strengths) {
            for (std::size_t slot = 0; slot < batch_size; ++slot)
                values[slot] /= factor * batch.runs[slot].strength;
        }
        to_chances(specimens, impacts.shots, values);
        if (target.has_tied_shots())
            given_panels(target.guard->panel_correlation, specimens.panel_effects, values);
    };
    against(1, impacts.chances);
    if (!rig_.misses()) return;
    PerSlot<double> missed;
    against(rig_.miss_factor, missed);
    blend_in(missed, rig_.miss_probability, impacts.chances);
}

void Laboratory::fire(Batch& batch, const Volleys& volleys, const Target& target) {
    Specimens& specimens = specimens_of(*target.guard);
    specimens.lots.use(volleys.slots);
    const bool on_panels = target.has_panel_effects();
    const bool one_by_one = volleys.most_shots > 1 && (batch.shots.keeps_shots() || rig_.scatters() ||
                                                       (on_panels && target.guard->hit_factor != 1));
    PerSlot<int> left = volleys.shots;
    Impacts impacts;
    for (bool has_more = true, is_first = true; has_more; is_first = false) {
        pause();
        impacts.shots = left;
        if (one_by_one) {
            for (int& shots : impacts.shots) shots = std::min(shots, 1);
        }
        if (on_panels) meet_panels(batch, target, specimens, impacts);
        if (is_first || on_panels || rig_.scatters()) {
            deliver(volleys.levels, impacts);
            find_chances(batch, target, specimens, impacts);
        }
        batch.shots.add(impacts.shots, specimens.resistances.failures(impacts.shots, impacts.chances),
                        impacts.recorded);
        has_more = volleys.most_shots > 1 && !std::ranges::equal(left, impacts.shots);
        if (has_more) std::ranges::transform(left, impacts.shots, left.begin(), std::minus());
    }
}

void Laboratory::measure(Batch& batch, const Volleys& singles, const Target& target) {
    pause();
    const Guard& guard = *target.guard;
    GUARDSIM_EXPECT(guard.curve.has_value());
    Specimens& specimens = specimens_of(guard);
    specimens.lots.use(singles.slots);
    Impacts impacts;
    impacts.shots = singles.shots;
    if (target.has_panel_effects()) meet_panels(batch, target, specimens, impacts);
    deliver(singles.levels, impacts);

    for (const std::size_t slot : singles.slots) {
        Run& run = batch.runs[slot];
        double quantile = specimens.resistances.uniform(slot);
        if (target.has_tied_shots())
            quantile = guard.quantile_on_panel(quantile, specimens.panel_effects[slot]);
        double resistance =
            run.strength * as_drawn(guard, slot).quantile(quantile, specimens.lots.values()[slot]);
        if (target.has_panel_effects()) resistance *= specimens.panel_strengths[slot];
        if (rig_.misses() && misses_.uniform(slot) < rig_.miss_probability) resistance *= rig_.miss_factor;
        batch.shots.add(slot, {impacts.recorded[slot], resistance <= impacts.acting[slot]});

        // The response tells the margin to failure, which the laboratory adds to the level that it recorded.
        double& reading = run.progress.reply.reading =
            resistance + (impacts.recorded[slot] - impacts.acting[slot]);
        if (rig_.reading_sd > 0) reading += rig_.reading_sd * readings_.normal(slot);
    }
}

void Laboratory::change_lot(const Run& run, const Guard& guard) { specimens_of(guard).lots.retire(run.slot); }

void Laboratory::pause() {
    if (stop_ != nullptr && stop_->load(std::memory_order_relaxed)) throw Stopped();
}

double Laboratory::draw(const Run& run) { return draws_.uniform(run.slot); }

}  // namespace guardsim
