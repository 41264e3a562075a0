// What the engine, the exact figures and the scenario's checks need to know of a rule.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "sim/estimators/prior.hpp"
#include "sim/increment.hpp"
#include "sim/stages.hpp"

namespace guardsim {

/// It fires stages at one level, and decides by the count of failures.
struct PassFailTraits {
    Stages stages;
    std::optional<double> level;  // none where the scenario has only failure probabilities
    /// Its verdicts are those of a fixed number of shots with some failures allowed, as in `table pass`.
    bool is_proof_test = false;
};

/// Its shots go to estimators.
struct EstimatingTraits {
    /// The level that `guess_error` moves onto the laboratory's guess.
    double centre;
    /// At most this many different shot logs, where that is fewer than 2 to the power of its shots.
    std::optional<double> logs{};
    bool has_next_level = true;
    std::optional<Increment> step{};
    /// A promise that after its last allowed shot it has nothing to say but its next level. The engine
    /// then spares it that step, and any fit in it, unless an estimator wants the level.
    bool is_silent_at_cap = false;
    bool has_stop_rule = false;    // so it may end with `stop_unmet`
    std::optional<Prior> prior{};  // its own, which its estimators then share
    bool reads_margin = false;     // so its shots, and not only its verdict, depend on that
    /// Written by the user: it may ask for anything, give its own verdict, and do without estimators.
    bool is_scripted = false;
};

/// It takes a reading from each of its shots, and accepts if their mean less k sds reaches the level.
struct VariablesTraits {
    double level;
    double k;
    std::optional<double> sd;  // known; otherwise the sample's
};

/// It runs other plans.
struct CompositeTraits {
    int retests = 0;
    /// Whether it reads `PartResult::failures`. Each of its parts must then be a single stage.
    bool adds_failures = false;
    /// The key, if any, by which this plan changes the resistances or its parts' level.
    std::string_view key_needing_curve{};
};

/// How `design` makes a plan larger.
struct Growth {
    std::string_view key = "shots";  // to which `max_shots` is proportional
    int least = 1;                   // that its other keys allow
};

struct Traits {
    /// The engine stops a plan here, so a rule need not count.
    int max_shots = 0;
    /// A rule of no family gives its own verdict, and has no exact figures.
    std::variant<std::monostate, PassFailTraits, EstimatingTraits, VariablesTraits, CompositeTraits> family{};
    std::vector<std::string> records{};  // the names of figures of its own
    Growth growth{};

    /// Each is null for a rule of another family.
    const PassFailTraits* pass_fail() const { return std::get_if<PassFailTraits>(&family); }
    const EstimatingTraits* estimating() const { return std::get_if<EstimatingTraits>(&family); }
    const VariablesTraits* variables() const { return std::get_if<VariablesTraits>(&family); }
    const CompositeTraits* composite() const { return std::get_if<CompositeTraits>(&family); }

    bool is_scripted() const { return estimating() != nullptr && estimating()->is_scripted; }
    int retests() const { return composite() != nullptr ? composite()->retests : 0; }
};

}  // namespace guardsim
