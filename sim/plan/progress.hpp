// What a rule may know: all that the laboratory has seen, and nothing of the truth.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sim/estimators/estimator.hpp"
#include "sim/plan/requests.hpp"
#include "sim/plan/shot_log.hpp"

namespace guardsim {

/// What a test is told before its first shot.
struct Briefing {
    double shift = 0;               // by which the laboratory's guess moves the plan's levels
    std::optional<double> level;    // where an enclosing plan wants a pass/fail plan fired
    std::optional<double> guess{};  // of the median
};

/// What is the same for a whole batch of tests.
struct Surroundings {
    bool has_curve = true;                        // otherwise a shot says the same at any level
    std::vector<std::string>* printed = nullptr;  // where a trace wants a rule's remarks
};

struct PartResult {
    Verdict verdict = Verdict::undecided;
    std::optional<Curve> curve{};  // of its first estimator
    int failures = 0;              // among its own shots
};

/// The latest reply to each kind of request. A shot withdraws `fit` and `estimate`, which it outdates.
struct Replies {
    std::optional<Curve> fit;            // stays empty if the log has no fit
    const Estimate* estimate = nullptr;  // null until asked for
    double draw = no_value;              // uniform in [0, 1)
    double reading = no_value;
    PartResult part;
};

struct Progress {
    ShotLog log;
    Briefing briefing;
    Replies reply;
};

/// The view of a rule that only counts. The engine keeps no single shots for it, which is much faster.
struct Counts {
    int shots;
    int failures;
    const Briefing& briefing;
};

}  // namespace guardsim
