// The plan interface. A planner writes a Rule; the engine runs it for many replications at once.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <optional>
#include <span>
#include <string>
#include <type_traits>

#include "sim/estimators/estimator.hpp"
#include "sim/shot_log.hpp"
#include "sim/stages.hpp"

namespace guardsim {

enum class Verdict : std::uint8_t { accept, reject, undecided };

/// A plan's answer to "what next?".
struct Step {
    enum class Kind : std::uint8_t { shoot, shoot_d_optimal, fit, part, end };

    Kind kind = Kind::end;
    Verdict verdict = Verdict::undecided;
    int count = 0;
    double level = no_value;
    double factor = 1;

    /// `shots` at `level`, in joules.
    static Step shoot(double level, int shots = 1) { return {Kind::shoot, Verdict::undecided, shots, level}; }
    /// One shot where it tells most about a normal curve with this mean and sd.
    static Step shoot_d_optimal(double mean, double sd) {
        return {Kind::shoot_d_optimal, Verdict::undecided, 1, mean, sd};
    }
    /// Be asked again with `Progress::fit` set. The log must have a fit.
    static Step fit() { return {Kind::fit}; }
    /// Run a part on specimens whose resistance is multiplied by `strength`, and be asked again with
    /// `Progress::part` set. A pass/fail part fires at `energy` if that is given.
    static Step run_part(int index, double strength = 1, double energy = no_value) {
        return {Kind::part, Verdict::undecided, index, energy, strength};
    }
    /// The end of a plan that gives its own verdict, with the re-tests through which it stayed approved.
    static Step decide(Verdict verdict, int retests_survived = 0) {
        return {Kind::end, verdict, retests_survived};
    }
    /// The end of an estimating plan, with the level that would have come next.
    static Step stop(double next_level = no_value) { return {Kind::end, Verdict::undecided, 0, next_level}; }
};

class StepKinds {
public:
    void add(Step::Kind kind) { bits_ |= 1U << static_cast<unsigned>(kind); }
    bool has(Step::Kind kind) const { return (bits_ >> static_cast<unsigned>(kind) & 1U) != 0; }

private:
    unsigned bits_ = 0;
};

struct PartResult {
    Verdict verdict = Verdict::undecided;
    std::optional<Curve> curve;  // of its first estimator
    int failures = 0;            // among its own shots
};

/// What a plan may know: all that the laboratory has seen, and nothing of the truth.
struct Progress {
    ShotLog log;
    double shift = 0;          // J by which the laboratory's guess moves the plan's levels
    double energy = no_value;  // where an enclosing plan wants a pass/fail plan fired
    std::optional<Curve> fit;  // the probit fit of the whole log, once asked for
    PartResult part;           // of the part that ran last

    /// For a pass/fail plan whose own energy is `own`.
    double energy_or(double own) const { return std::isnan(energy) ? own : energy; }
};

/// Replications are simulated in batches of this many, which always start at a multiple of it.
constexpr std::size_t batch_size = 64;

/// One replication of one plan.
struct Run {
    alignas(double) std::array<std::byte, 64> state{};  // the Rule's
    Step step;
    Progress progress;

    std::size_t slot = 0;  // its replication's place in the batch
    double strength = 1;   // the factor on all resistances
    int part_shots = 0;

    int shots() const { return progress.log.size() + part_shots; }
};

/// What the engine and the scenario's checks need to know of a rule.
struct Traits {
    /// The engine stops a plan here, so an estimating rule need not count.
    int max_shots = 0;
    /// The level that `guess_error` moves onto the laboratory's guess.
    double centre = no_value;
    /// At most this many different shot logs; no_value stands for 2 to the power of max_shots.
    double logs = no_value;
    bool has_next_level = true;
    std::optional<Increment> step{};

    /// A pass/fail plan's stages, and its energy (no_value if the scenario names none).
    Stages stages{};
    double energy = no_value;

    int retests = 0;
    /// Whether it reads `PartResult::failures`. Each of its parts must then be a single stage.
    bool adds_failures = false;
    /// The key, if any, by which this plan changes the resistances or its parts' energy.
    std::string_view key_needing_curve{};
};

class Procedure {
public:
    explicit Procedure(Traits traits) : traits_(std::move(traits)) {}
    virtual ~Procedure() = default;

    const Traits& traits() const { return traits_; }
    /// One sentence for a report, without its full stop.
    virtual std::string describe() const = 0;
    virtual void start(std::span<Run* const> runs) const = 0;
    /// Sets each run's `step`, and returns the kinds of step among them.
    virtual StepKinds advance(std::span<Run* const> runs) const = 0;

private:
    Traits traits_;
};

/// A Rule has constant settings, a small `State` that starts at its default value, and
///     Step step(State&, const Progress&) const;
///     std::string describe() const;
template <class Rule>
std::shared_ptr<const Procedure> make_procedure(Rule rule, Traits traits) {
    using State = typename Rule::State;
    static_assert(std::is_trivially_copyable_v<State> && sizeof(State) <= sizeof(Run::state));

    // One virtual call serves a whole batch, and the rule's step is inlined into the loop.
    class Adapter final : public Procedure {
    public:
        Adapter(Rule wrapped, Traits facts) : Procedure(std::move(facts)), rule_(std::move(wrapped)) {}
        std::string describe() const override { return rule_.describe(); }
        void start(std::span<Run* const> runs) const override {
            for (Run* run : runs) new (run->state.data()) State{};
        }
        StepKinds advance(std::span<Run* const> runs) const override {
            StepKinds kinds;
            for (Run* run : runs) {
                // Built in place: a copy would read back a value that was stored piecemeal, which stalls.
                new (&run->step) Step(
                    rule_.step(*std::launder(reinterpret_cast<State*>(run->state.data())), run->progress));
                kinds.add(run->step.kind);
            }
            return kinds;
        }

    private:
        Rule rule_;
    };
    return std::make_shared<const Adapter>(std::move(rule), std::move(traits));
}

}  // namespace guardsim
