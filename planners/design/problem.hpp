// What `design` is asked: two risks, and all that the truth may be.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "planners/pass_fail.hpp"
#include "sim/plan/plan.hpp"

namespace guardsim {

/// A guard of unknown quality, and the rig that tests it.
struct PossibleTruth {
    std::string name;           // "guard.sd = 36 J"; empty if it is the only one
    std::string guard_and_rig;  // the same without guess_error, which is nothing to a pass/fail plan
    Guard guard;
    Rig rig;
    Requirement requirement;
};

/// The guard, moved until its central lot fails this often at the required level.
Guard moved_guard(Guard guard, double failure_probability, const Requirement& requirement);

/// A risk or a risk point with all the digits that were typed, since rounding may promise too much.
std::string full_percent(double probability);

/// One plan, under the truth of this index and at any quality of the guard. Safe on any thread.
using ExperimentAt = std::function<Experiment(std::size_t truth, double failure_probability)>;

struct DesignProblem {
    RiskPoints risks;  // with `panels`, `bad` is what the search finds
    std::optional<int> panels{};
    std::optional<int> max_shots{};
    std::vector<PossibleTruth> truths{};
    int shots_per_panel = 1;  // of the pass/fail plans

    std::uint64_t seed = 1;
    std::optional<std::int64_t> replications{};  // that confirm a simulated risk
    const std::atomic<bool>* stop = nullptr;     // once set, the search throws Stopped
    std::function<void(const std::string& doing)> progress = [](const std::string&) {};

    /// Whether a pass/fail plan's shots all fail alone, with one probability, under each truth.
    bool has_independent_shots() const;
    /// Whether that probability, at the required level, is the guard's own, whatever its distribution.
    bool is_distribution_free() const;
};

}  // namespace guardsim
