// The plan interface. A planner writes a Rule; the engine runs it for many replications at once.
#pragma once

#include <cstring>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include "sim/level_unit.hpp"
#include "sim/plan/batch.hpp"
#include "sim/plan/traits.hpp"

namespace guardsim {

/// One rule's state for each run of a batch. One virtual call serves them all.
class RuleStates {
public:
    virtual ~RuleStates() = default;

    virtual void start(const Batch& batch, Slots slots, const Surroundings& surroundings) = 0;
    /// Asks the rule for each run's next request.
    virtual void advance(Batch& batch, Slots slots, Agenda& agenda) = 0;

    /// A run's state as bytes, by which exact figures branch and merge. Nothing if it owns memory.
    virtual std::optional<std::string> save(const Run& run) const = 0;
    virtual void restore(const Run& run, const std::string& saved) = 0;
};

class Procedure {
public:
    explicit Procedure(Traits traits) : traits_(std::move(traits)) {}
    virtual ~Procedure() = default;

    const Traits& traits() const { return traits_; }
    /// One sentence for a report, without its full stop.
    virtual std::string describe(const LevelUnit& unit) const = 0;
    /// False for a rule that sees only `Counts`.
    virtual bool reads_shots() const = 0;
    /// They refer to this procedure, which must outlive them.
    virtual std::unique_ptr<RuleStates> make_states() const = 0;

private:
    Traits traits_;
};

namespace detail {

template <class Rule>
concept OnlyCounts =
    requires(const Rule rule, typename Rule::State state, Counts counts) { rule.step(state, counts); };

template <class Rule>
class StatesOf final : public RuleStates {
public:
    using State = typename Rule::State;

    explicit StatesOf(const Rule& rule) : rule_(rule), states_(batch_size) {}

    void start(const Batch& /*batch*/, Slots slots, const Surroundings& /*surroundings*/) override {
        for (const std::size_t slot : slots) {
            if constexpr (requires(State& state) { rule_.start(state); }) {
                rule_.start(states_[slot]);
            } else {
                states_[slot] = State{};
            }
        }
    }

    // Flattened, so that a request goes from the rule straight into its list.
    [[gnu::flatten]] void advance(Batch& batch, Slots slots, Agenda& agenda) override {
        const Rule& rule = rule_;
        State* const states = states_.data();
        const auto step = [&](std::size_t slot) {
            Run& run = batch.runs[slot];
            if constexpr (OnlyCounts<Rule>) {
                const Counts counts{batch.shots.sizes()[slot], batch.shots.failures()[slot],
                                    run.progress.briefing};
                agenda.add(batch, slot, rule.step(states[slot], counts));
            } else {
                agenda.add(batch, slot, rule.step(states[slot], run.progress));
            }
        };
        if (slots == Slots::first(batch_size)) {  // as usual, and a plain loop is quicker
            for (std::size_t slot = 0; slot < batch_size; ++slot) step(slot);
        } else {
            for (const std::size_t slot : slots) step(slot);
        }
    }

    std::optional<std::string> save(const Run& run) const override {
        if constexpr (!std::is_trivially_copyable_v<State>) return std::nullopt;
        return std::string(reinterpret_cast<const char*>(&states_[run.slot]), saved_size);
    }

    void restore(const Run& run, const std::string& saved) override {
        GUARDSIM_EXPECT(std::is_trivially_copyable_v<State> && saved.size() == saved_size);
        if constexpr (std::is_trivially_copyable_v<State>)
            std::memcpy(static_cast<void*>(&states_[run.slot]), saved.data(), saved_size);
    }

private:
    static constexpr std::size_t saved_size = std::is_empty_v<State> ? 0 : sizeof(State);

    const Rule& rule_;
    std::vector<State> states_;
};

template <class Rule>
class ProcedureOf final : public Procedure {
public:
    ProcedureOf(Rule rule, Traits traits) : Procedure(std::move(traits)), rule_(std::move(rule)) {}

    std::string describe(const LevelUnit& unit) const override { return rule_.describe(unit); }
    bool reads_shots() const override { return !OnlyCounts<Rule>; }
    std::unique_ptr<RuleStates> make_states() const override {
        return std::make_unique<StatesOf<Rule>>(rule_);
    }

private:
    Rule rule_;
};

}  // namespace detail

/// A Rule has constant settings, a `State` of any size, and
///     Request step(State&, const Progress&) const;    // or const Counts&
///     std::string describe(const LevelUnit&) const;
/// A test starts from `State{}`, unless the rule resets a used state itself, to keep its memory:
///     void start(State&) const;
template <class Rule>
std::shared_ptr<const Procedure> make_procedure(Rule rule, Traits traits) {
    return std::make_shared<const detail::ProcedureOf<Rule>>(std::move(rule), std::move(traits));
}

}  // namespace guardsim
