#pragma once

#include <string>
#include <vector>

namespace guardsim {

/// What a design does not take from its scenario, and must say beside its risks.
struct DesignCaveats {
    std::vector<std::string> values_taken;  // "KEY = VALUE", in place of each axis of the sweep
    std::vector<std::string> left_out;      // keys that change the pass/fail plans' risks
    std::vector<std::string> panel_keys;    // keys that would, if those fired more than one shot a panel
};

}  // namespace guardsim
