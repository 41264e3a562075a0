// Binomial tails for every number of shots, for searches that look up millions of them.
#pragma once

#include <algorithm>
#include <vector>

namespace guardsim {

/// One tail of a binomial distribution. It is constant beyond both ends of `values`.
struct Tail {
    int first = 0;  // the number of failures that values[0] belongs to
    std::vector<double> values;

    double operator()(int failures) const {
        return values[std::clamp(failures - first, 0, static_cast<int>(values.size()) - 1)];
    }
};

class TailTable {
public:
    enum class Side { at_most, more_than };

    /// Tails too small to show beside `risk` in a double are stored as zero.
    TailTable(double failure_probability, Side side, double risk);

    /// The reference holds until a larger number of shots is asked for.
    const Tail& after(int shots);

private:
    void add_shot();

    double failure_probability_;
    double negligible_;
    std::vector<Tail> tails_;
};

}  // namespace guardsim
