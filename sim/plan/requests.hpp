// A rule's answers to "what next?". Levels are on the study's scale.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <variant>

#include "sim/statistics.hpp"

namespace guardsim {

struct Estimator;

enum class Verdict : std::uint8_t { accept, reject, undecided };
constexpr std::size_t verdict_count = 3;
inline constexpr std::array<std::string_view, verdict_count> verdict_names{"accept", "reject", "undecided"};

/// A volley at one level. It is cut short at the plan's cap.
struct Shoot {
    double level;
    int shots = 1;
};

/// One shot where it tells most about a normal curve with this mean and sd.
struct ShootDOptimal {
    double mean;
    double sd;
};

/// One shot with a reading, which comes back as `Replies::reading`.
struct Measure {
    double level;
};

/// The probit fit of the log so far, good enough to aim by. It comes back as `Replies::fit`.
struct Fit {};

/// This estimator's figures for the log so far. They come back as `Replies::estimate`.
struct EstimateWith {
    const Estimator* estimator;
};

/// A random number of the replication's own, which comes back as `Replies::draw`.
struct Draw {};

/// The next shot meets a fresh panel.
struct NewPanel {};

/// The next shot meets a fresh lot, and so a fresh panel.
struct NewLot {};

/// Runs one of the plan's parts on fresh specimens. How it ended comes back as `Replies::part`.
struct RunPart {
    int index;
    double strength = 1;            // multiplies all resistances
    std::optional<double> level{};  // where a pass/fail part fires, in place of its own level
};

struct End {
    /// Without one the plan's first estimator decides, and a plan that has none is undecided.
    std::optional<Verdict> verdict{};
    bool stop_unmet = false;       // the shots ran out before the plan's stop rule was met
    int retests_survived = 0;      // through which the guard stayed approved
    double next_level = no_value;  // where the plan would have fired next
    double statistic =
        no_value;  // what a rule with its own verdict held against its threshold, if it has one
    /// One for each of `Traits::records`, no_value if it was not recorded. They must last until the next
    /// start.
    const double* records = nullptr;
};

using Request =
    std::variant<Shoot, ShootDOptimal, Measure, Fit, EstimateWith, Draw, NewPanel, NewLot, RunPart, End>;

}  // namespace guardsim
