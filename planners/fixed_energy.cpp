// Fixed-energy proof test (Horsfall, Ringrose and Watson 2008).
#include "planners/pass_fail.hpp"

namespace guardsim {

Stages fixed_energy_stages(int shots, int allowed_failures, bool stop_early) {
    if (!stop_early) return {{shots, allowed_failures, allowed_failures + 1}};
    Stages stages;
    for (int left = shots - 1; left >= 0; --left) {
        // Acceptance is certain once failing every shot that is left would do no harm.
        stages.push_back({1, std::max(allowed_failures - left, Stage::never_accept), allowed_failures + 1});
    }
    return stages;
}

}  // namespace guardsim
