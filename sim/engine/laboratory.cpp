// A specimen is a uniform draw, its quantile. It fails if that is below the failure probability at the
// level that acts on it, which spares inverting the distribution.
#include "sim/engine/laboratory.hpp"

#include <algorithm>
#include <utility>

#include "sim/kernel/normals.hpp"
#include "sim/projectile.hpp"

namespace guardsim {

using kernel::lane_count;

std::span<Stream> Laboratory::Streams::for_batch(std::int64_t first_replication) {
    if (seeded_for_ != first_replication) {
        seeded_for_ = first_replication;
        streams_.resize(batch_size);
        for (Stream& stream : streams_) stream = Stream(key_, first_replication++);
    }
    return streams_;
}

const std::array<double, batch_size>& Laboratory::Shifts::for_batch(std::int64_t first_replication) {
    if (sd_ > 0 && drawn_for_ != first_replication) {
        drawn_for_ = first_replication;
        is_used_ = is_retired_ = {};
        std::ranges::transform(streams_.for_batch(first_replication), values_.begin(),
                               [&](Stream& stream) { return sd_ * stream.normal(); });
    }
    return values_;
}

void Laboratory::Shifts::use(std::size_t slot) {
    if (std::exchange(is_retired_[slot], false))
        values_[slot] = sd_ * streams_.for_batch(drawn_for_)[slot].normal();
    is_used_[slot] = true;
}

Laboratory::Laboratory(const Rig& rig, std::uint64_t seed, const std::atomic<bool>* stop)
    : rig_(rig),
      seed_(seed),
      stop_(stop),
      guesses_(stream_key(seed, "guess")),
      speeds_(stream_key(seed, "speed")),
      speed_errors_(stream_key(seed, "recorded speed")),
      angles_(stream_key(seed, "angle")),
      misses_(stream_key(seed, "miss")),
      readings_(stream_key(seed, "reading")),
      draws_(stream_key(seed, "draw")),
      biases_(stream_key(seed, "bias"), rig.bias_sd) {}

void Laboratory::begin_batch(std::int64_t first_replication) { first_ = first_replication; }

Laboratory::Specimens& Laboratory::specimens_of(const Guard& guard) {
    const auto found = std::ranges::find(specimens_, &guard, &Specimens::guard);
    if (found != specimens_.end()) return *found;
    specimens_.push_front({&guard, Streams(stream_key(seed_, "specimens", guard.name)),
                           Streams(stream_key(seed_, "panels", guard.name)),
                           Shifts(stream_key(seed_, "lot", guard.name), guard.lot_sd),
                           Streams(stream_key(seed_, "curve", guard.name))});
    return specimens_.front();
}

const Guard& Laboratory::as_drawn(const Guard& guard, std::size_t slot) {
    if (!guard.is_uncertain()) return guard;
    Specimens& specimens = specimens_of(guard);
    if (specimens.drawn_for != first_) {
        specimens.drawn_for = first_;
        specimens.drawn.resize(batch_size, guard);
        for (std::size_t each = 0; each < batch_size; ++each) {
            Stream& stream = specimens.curves.for_batch(first_)[each];
            const double spread = stream.open_uniform();
            specimens.drawn[each].become(guard.uncertainty->draw(spread, stream.open_uniform()));
        }
    }
    return specimens.drawn[slot];
}

std::optional<double> Laboratory::guess_median(const Run& run, const Guard& guard, double error) {
    const double median = run.strength * as_drawn(guard, run.slot).quantile(0.5, lot_shift(guard, run.slot));
    return median + error * guesses_.for_batch(first_)[run.slot].normal();
}

void Laboratory::aim_whole(std::span<const Volley> volleys) {
    impacts_.resize(volleys.size());
    for (std::size_t i = 0; i < volleys.size(); ++i) {
        const double level = rig_.aim(volleys[i].request.level);
        impacts_[i] = {volleys[i].run, level, level, volleys[i].request.shots};
    }
}

template <class Apply>
void Laboratory::with_normals(Streams& streams, Apply apply) {
    const std::span<Stream> own = streams.for_batch(first_);
    scratch_.resize(kernel::blocks_for(impacts_.size()));
    for (std::size_t i = 0; i < impacts_.size(); ++i)
        scratch_[i / lane_count][i % lane_count] = own[impacts_[i].run->slot].open_uniform();
    kernel::to_normal_quantiles(scratch_);
    for (std::size_t i = 0; i < impacts_.size(); ++i)
        apply(impacts_[i], scratch_[i / lane_count][i % lane_count]);
}

void Laboratory::scatter() {
    // As Rig::with_speed_error, with what does not change taken out of the loops.
    const auto moved = [of_speeds = rig_.unit.kind == LevelUnit::Kind::speed,
                        mass = rig_.unit.scaled_mass(rig_.mass)](double level, double error) {
        return of_speeds ? std::max(level + error, 0.0) : kinetic_energy(speed_of(level, mass) + error, mass);
    };
    if (const double sd = rig_.velocity_sd; sd > 0)
        with_normals(speeds_, [=](Impact& impact, double z) {
            impact.recorded = impact.acting = moved(impact.acting, sd * z);
        });
    if (const double sd = rig_.velocity_error_sd; sd > 0)
        with_normals(speed_errors_,
                     [=](Impact& impact, double z) { impact.recorded = moved(impact.acting, sd * z); });
    if (rig_.angle_sd > 0)
        with_normals(angles_, [&](Impact& impact, double z) { impact.acting *= rig_.acting_share(z); });
}

void Laboratory::aim_in_pieces(std::span<const Volley> volleys, const Target& target, Specimens& specimens) {
    impacts_.clear();
    panel_states_.clear();
    const bool on_panels = target.has_panel_effects();
    const bool shots_differ = rig_.scatters() || target.guard->hit_factor != 1;
    for (const auto& [run, request] : volleys) {
        const double aimed = rig_.aim(request.level);
        for (int shot = 0; shot < request.shots; shot += impacts_.back().shots) {
            impacts_.push_back({run, aimed, aimed, 1});
            if (!on_panels) continue;
            const int hits = target.hits_before(*run, run->progress.log.size() + shot);
            double& effect = specimens.panel_effects[run->slot];
            if (hits == 0 && target.has_tied_shots())
                effect = specimens.panels.for_batch(first_)[run->slot].normal();
            panel_states_.push_back({target.guard->strength_after(hits), effect});
            if (!shots_differ)
                impacts_.back().shots = std::min(request.shots - shot, target.shots_per_panel - hits);
        }
    }
}

void Laboratory::meet_lots_and_bias(Specimens& specimens) {
    if (specimens.guard->lot_sd > 0) {
        specimens.lots.for_batch(first_);
        for (const Impact& impact : impacts_) specimens.lots.use(impact.run->slot);
    }
    if (rig_.bias_sd == 0) return;
    const auto& biases = biases_.for_batch(first_);
    for (Impact& impact : impacts_) impact.acting *= 1 + biases[impact.run->slot];
}

void Laboratory::find_probabilities_singly(const Target& target, Specimens& specimens) {
    const auto& lot_shifts = specimens.lots.for_batch(first_);
    probabilities_.resize(kernel::blocks_for(impacts_.size()));
    for (std::size_t i = 0; i < impacts_.size(); ++i) {
        const Run& run = *impacts_[i].run;
        Circumstances given{run.strength, lot_shifts[run.slot]};
        if (target.has_panel_effects()) given.strength *= panel_states_[i].strength;
        if (target.has_tied_shots()) given.panel_effect = panel_states_[i].effect;
        probabilities_[i / lane_count][i % lane_count] =
            rig_.failure_when_acting(as_drawn(*target.guard, run.slot), impacts_[i].acting, given);
    }
}

void Laboratory::find_probabilities(Specimens& specimens) {
    const auto& lot_shifts = specimens.lots.for_batch(first_);
    const Guard& guard = *specimens.guard;
    probabilities_.resize(kernel::blocks_for(impacts_.size()));
    if (!guard.curve) {
        for (kernel::Lanes& block : probabilities_) block.fill(guard.bare_probability);
        return;
    }
    const auto with_factor = [&](double factor, std::vector<kernel::Lanes>& out) {
        for (std::size_t i = 0; i < impacts_.size(); ++i) {
            const Run& run = *impacts_[i].run;
            const double scale = factor * run.strength;
            const double acting = scale == 1 ? impacts_[i].acting : impacts_[i].acting / scale;
            out[i / lane_count][i % lane_count] = acting - lot_shifts[run.slot];
        }
        kernel::to_failure_probabilities(*guard.curve, out);
    };
    with_factor(1, probabilities_);

    // Flaws and misses make the curve a mixture. Each part is blended in by its share of those so far.
    const double flawed = guard.has_flaws() ? guard.flaw_share : 0;
    const double missed = rig_.misses() ? rig_.miss_probability : 0;
    double covered = (1 - flawed) * (1 - missed);
    for (const auto& [share, factor] : {std::pair{flawed * (1 - missed), guard.flaw_factor},
                                        std::pair{(1 - flawed) * missed, rig_.miss_factor},
                                        std::pair{flawed * missed, guard.flaw_factor * rig_.miss_factor}}) {
        if (share == 0) continue;
        covered += share;
        scratch_.resize(probabilities_.size());
        with_factor(factor, scratch_);
        for (std::size_t block = 0; block < scratch_.size(); ++block) {
            for (std::size_t lane = 0; lane < lane_count; ++lane) {
                probabilities_[block][lane] +=
                    share / covered * (scratch_[block][lane] - probabilities_[block][lane]);
            }
        }
    }
}

void Laboratory::fire(std::span<const Volley> volleys, const Target& target) {
    pause();
    Specimens& specimens = specimens_of(*target.guard);
    const auto is_single = [](const Volley& volley) { return volley.request.shots == 1; };
    if (target.has_panel_effects() || (rig_.scatters() && !std::ranges::all_of(volleys, is_single))) {
        aim_in_pieces(volleys, target, specimens);
    } else {
        aim_whole(volleys);
    }
    if (rig_.scatters()) scatter();
    meet_lots_and_bias(specimens);
    if (target.has_panel_effects() || target.guard->is_uncertain()) {
        find_probabilities_singly(target, specimens);
    } else {
        find_probabilities(specimens);
    }

    const std::span<Stream> resistances = specimens.resistances.for_batch(first_);
    if (volleys.front().run->progress.log.keeps_shots()) {
        record_shots(resistances);
    } else {
        count_failures(resistances);
    }
}

double Laboratory::measure(Run& run, double level, const Target& target) {
    pause();
    const Guard& guard = *target.guard;
    GUARDSIM_EXPECT(guard.curve.has_value());
    Specimens& specimens = specimens_of(guard);
    const Volley volley{&run, {level}};
    aim_in_pieces({&volley, 1}, target, specimens);
    scatter();
    meet_lots_and_bias(specimens);
    const Impact& impact = impacts_.front();
    const auto own = [&](Streams& streams) -> Stream& { return streams.for_batch(first_)[run.slot]; };

    double quantile = own(specimens.resistances).open_uniform();
    if (target.has_tied_shots()) quantile = guard.quantile_on_panel(quantile, panel_states_.front().effect);
    double resistance =
        run.strength *
        as_drawn(guard, run.slot).quantile(quantile, specimens.lots.for_batch(first_)[run.slot]);
    if (target.has_panel_effects()) resistance *= panel_states_.front().strength;
    if (rig_.misses() && own(misses_).uniform() < rig_.miss_probability) resistance *= rig_.miss_factor;
    run.progress.log.add({impact.recorded, resistance <= impact.acting});

    // The response tells the margin to failure, which the laboratory adds to the level that it recorded.
    const double reading = resistance + (impact.recorded - impact.acting);
    return rig_.reading_sd > 0 ? reading + rig_.reading_sd * own(readings_).normal() : reading;
}

void Laboratory::change_lot(const Run& run, const Guard& guard) {
    Shifts& lots = specimens_of(guard).lots;
    lots.for_batch(first_);
    lots.retire(run.slot);
}

void Laboratory::pause() {
    if (stop_ != nullptr && stop_->load(std::memory_order_relaxed)) throw Stopped();
}

double Laboratory::draw(const Run& run) { return draws_.for_batch(first_)[run.slot].uniform(); }

std::int64_t Laboratory::threshold(std::size_t impact) const {
    return Stream::threshold(probabilities_[impact / lane_count][impact % lane_count]);
}

void Laboratory::record_shots(std::span<Stream> resistances) {
    for (std::size_t i = 0; i < impacts_.size(); ++i) {
        const auto [run, acting, recorded, shots] = impacts_[i];
        const std::int64_t below = threshold(i);
        Stream& stream = resistances[run->slot];
        int left = shots;
        do {
            run->progress.log.add({recorded, stream.rank() < below});
        } while (--left > 0);
    }
}

void Laboratory::count_failures(std::span<Stream> resistances) {
    // A stream is one long chain of multiplications, so two volleys go side by side where they can.
    for (std::size_t i = 0; i < impacts_.size(); ++i) {
        const Impact& one = impacts_[i];
        const std::int64_t below = threshold(i);
        Stream stream = resistances[one.run->slot];
        int failures = 0;
        if (one.shots > 4 && i + 1 < impacts_.size() && impacts_[i + 1].shots == one.shots &&
            impacts_[i + 1].run != one.run) {
            Run& other = *impacts_[++i].run;
            const std::int64_t other_below = threshold(i);
            Stream other_stream = resistances[other.slot];
            int other_failures = 0;
            for (int shot = 0; shot < one.shots; ++shot) {
                failures += stream.rank() < below ? 1 : 0;
                other_failures += other_stream.rank() < other_below ? 1 : 0;
            }
            resistances[other.slot] = other_stream;
            other.progress.log.add_counts(one.shots, other_failures);
        } else {
            for (int shot = 0; shot < one.shots; ++shot) failures += stream.rank() < below ? 1 : 0;
        }
        resistances[one.run->slot] = stream;
        one.run->progress.log.add_counts(one.shots, failures);
    }
}

}  // namespace guardsim
