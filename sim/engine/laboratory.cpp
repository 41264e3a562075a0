// A specimen is a uniform draw, its quantile. It fails if that is below the failure probability at the
// energy that acts on it, which spares inverting the distribution.
#include "sim/engine/laboratory.hpp"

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

Laboratory::Laboratory(const Rig& rig, std::uint64_t seed, const std::atomic<bool>* stop)
    : rig_(rig),
      seed_(seed),
      stop_(stop),
      guesses_(stream_key(seed, "guess")),
      speeds_(stream_key(seed, "speed")),
      speed_errors_(stream_key(seed, "recorded speed")),
      angles_(stream_key(seed, "angle")),
      misses_(stream_key(seed, "miss")),
      draws_(stream_key(seed, "draw")) {}

void Laboratory::begin_batch(std::int64_t first_replication) { first_ = first_replication; }

Laboratory::Specimens& Laboratory::specimens_of(const Guard& guard) {
    auto found = std::ranges::find(specimens_, &guard, &Specimens::guard);
    if (found == specimens_.end()) {
        specimens_.push_front({&guard, Streams(stream_key(seed_, "specimens", guard.name)),
                               Streams(stream_key(seed_, "lot", guard.name))});
        found = specimens_.begin();
    }
    if (guard.lot_sd > 0 && found->lots_drawn_for != first_) {
        found->lots_drawn_for = first_;
        const std::span<Stream> lots = found->lots.for_batch(first_);
        for (std::size_t slot = 0; slot < batch_size; ++slot)
            found->lot_shifts[slot] = guard.lot_sd * lots[slot].normal();
    }
    return *found;
}

std::optional<double> Laboratory::guess_median(const Run& run, const Guard& guard, double error) {
    const double median = run.strength * guard.quantile(0.5, lot_shift(guard, run.slot));
    return median + error * guesses_.for_batch(first_)[run.slot].normal();
}

void Laboratory::aim_scattered(std::span<const Volley> volleys) {
    impacts_.clear();
    for (const Volley& volley : volleys) {
        Run* const run = volley.run;
        const auto normal = [&](Streams& streams) { return streams.for_batch(first_)[run->slot].normal(); };
        const auto scattered = [&](double energy, double sd, Streams& streams) {
            return sd > 0 ? rig_.with_speed_error(energy, sd * normal(streams)) : energy;
        };
        const double aimed = rig_.aim(volley.request.level);
        for (int shot = 0; shot < volley.request.shots; ++shot) {
            const double delivered = scattered(aimed, rig_.velocity_sd, speeds_);
            const double acting =
                rig_.angle_sd > 0 ? delivered * rig_.acting_share(normal(angles_)) : delivered;
            impacts_.push_back({run, acting, scattered(delivered, rig_.velocity_error_sd, speed_errors_), 1});
        }
    }
}

void Laboratory::find_probabilities(const Specimens& specimens) {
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
            out[i / lane_count][i % lane_count] = acting - specimens.lot_shifts[run.slot];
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

void Laboratory::fire(std::span<const Volley> volleys, const Guard& guard) {
    if (stop_ != nullptr && stop_->load(std::memory_order_relaxed)) throw Stopped();
    if (rig_.scatters()) {
        aim_scattered(volleys);
    } else {
        impacts_.resize(volleys.size());
        for (std::size_t i = 0; i < volleys.size(); ++i) {
            const double level = rig_.aim(volleys[i].request.level);
            impacts_[i] = {volleys[i].run, level, level, volleys[i].request.shots};
        }
    }
    Specimens& specimens = specimens_of(guard);
    find_probabilities(specimens);

    const std::span<Stream> resistances = specimens.resistances.for_batch(first_);
    if (volleys.front().run->progress.log.keeps_shots()) {
        record_shots(resistances);
    } else {
        count_failures(resistances);
    }
}

double Laboratory::measure(Run& run, double level, const Guard& guard) {
    GUARDSIM_EXPECT(guard.curve.has_value());
    const Volley volley{&run, {level}};
    aim_scattered({&volley, 1});
    const Impact& impact = impacts_.front();
    Specimens& specimens = specimens_of(guard);
    const double quantile = specimens.resistances.for_batch(first_)[run.slot].open_uniform();
    const bool missed =
        rig_.misses() && misses_.for_batch(first_)[run.slot].uniform() < rig_.miss_probability;
    const double resistance = run.strength * (missed ? rig_.miss_factor : 1) *
                              guard.quantile(quantile, specimens.lot_shifts[run.slot]);
    run.progress.log.add({impact.recorded, resistance <= impact.acting});
    // The response tells the margin to failure, which the laboratory adds to the level that it recorded.
    return resistance + (impact.recorded - impact.acting);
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
        if (one.shots > 4 && i + 1 < impacts_.size() && impacts_[i + 1].shots == one.shots) {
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
