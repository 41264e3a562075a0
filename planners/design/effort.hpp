// The least effort that meets the risks. Effort is a plan's size or, with the panels fixed, how bad the bad
// guard is.
#pragma once

#include <functional>
#include <optional>

#include "sim/statistics.hpp"

namespace guardsim {

struct Attempt {
    bool meets = false;
    double shortfall = no_value;  // if known: about this many times the effort would just meet the risks
};

struct EffortRange {
    int least = 1;
    int most = 0;
    double tolerance = 0;  // a share of the effort
};

/// More effort is taken to be no worse. Nothing if the most does not meet the risks.
std::optional<int> least_effort(int start, const EffortRange& range,
                                const std::function<Attempt(int)>& attempt);

/// Orders the failure probabilities above `good` by the square of their distance from it in probits. Shots
/// tell two guards apart in about that proportion, so it serves as an effort.
class BadScale {
public:
    /// Probabilities are rounded up to this many significant digits.
    BadScale(double good, int digits);

    double bad_at(int effort) const;
    EffortRange range() const;
    static constexpr int usual_effort = 1'000'000;  // two probits

private:
    double good_probit_;
    int digits_;
};

}  // namespace guardsim
