// A plan of the user's, with the keys that a design may set.
#pragma once

#include "planners/design/row.hpp"
#include "planners/design/tuning.hpp"

namespace guardsim {

struct Candidate {
    enum class Threshold {
        none,             // a script gives its own verdicts
        margin,           // it moves only the verdict
        steering_margin,  // a stop rule reads it, so that each value needs its own simulation
        k,                // of a variables plan
    };

    std::string name;
    Threshold threshold = Threshold::none;
    std::string size_key;
    int own_size = 0;  // as the file has it
    std::vector<TunedKey> tuned{};
    // A range given for one of these two bounds its search.
    std::optional<TunedKey> sizes{};
    std::optional<TunedKey> thresholds{};

    std::function<ExperimentAt(const Choice&)> experiment{};
    /// The same choice as KEY=VALUE.
    std::function<std::vector<std::string>(const Choice&)> settings{};
};

}  // namespace guardsim
