#pragma once

namespace guardsim {

/// The shots fired at one level. The counts are whole numbers.
struct ShotGroup {
    double level = 0;
    double shots = 0;
    double failures = 0;

    double passes() const { return shots - failures; }
    bool operator==(const ShotGroup&) const = default;
};

}  // namespace guardsim
