// One test, shot by shot.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "sim/plan/plan.hpp"

namespace guardsim {

struct TracedShot : Shot {
    double aim = 0;  // once the rig has rounded and clipped it
    int panel = 1;   // counted over all parts
    double reading = no_value;
};

struct Trace {
    std::vector<TracedShot> shots;     // of all parts, in order
    std::optional<double> next_level;  // where the outcomes ran out before the plan's end
    int shots_left_in_volley = 0;      // at that level, before the plan looks at the outcomes again
    bool next_panel_is_fresh = true;
    bool next_lot_is_fresh = false;
    std::string part;              // the one that began last, if the plan has parts
    bool next_opens_part = false;  // that part has not shot yet
    bool wants_guess = false;
    std::optional<double> guess;  // the laboratory's first, of the median
    Verdict verdict = Verdict::undecided;
    bool stop_unmet = false;
    std::vector<Estimate> estimates;  // one an estimator, if an estimating plan came to its end
    std::vector<double> records;      // as in End
};

/// The very replication that a run with this seed simulates. They count from 0 here. A script's remarks go
/// to `printed`, where they outlast a mistake.
Trace trace_replication(const Experiment& experiment, std::uint64_t seed, std::int64_t replication,
                        std::vector<std::string>* printed = nullptr);

/// What happened in a test so far.
struct GivenShots {
    std::vector<bool> failed;
    std::vector<double> levels{};   // as recorded; if there are none, each shot went where it was aimed
    std::optional<double> guess{};  // without one, the levels are as written
};

/// The plan's answers to given shots, as far as it wants them. Aims are rounded and clipped, but nothing is
/// drawn.
Trace trace_given(const Experiment& experiment, const GivenShots& given,
                  std::vector<std::string>* printed = nullptr);

}  // namespace guardsim
