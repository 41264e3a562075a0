#include "planners/search/tail_table.hpp"

#include <utility>

namespace guardsim {

TailTable::TailTable(double failure_probability, Side side, double risk)
    : failure_probability_(failure_probability), negligible_(risk * 1e-20) {
    const double below_zero = side == Side::at_most ? 0 : 1;
    tails_.push_back({-1, {below_zero, 1 - below_zero}});
}

const Tail& TailTable::after(int shots) {
    while (std::ssize(tails_) <= shots) add_shot();
    return tails_[shots];
}

void TailTable::add_shot() {
    const Tail& last = tails_.back();
    const double p = failure_probability_;
    std::vector<double> values(last.values.size() + 1);
    values.front() = last.values.front();
    values.back() = last.values.back();
    for (std::size_t i = 1; i < last.values.size(); ++i) {
        // Pascal's rule adds positive terms only, so small tails keep their relative precision.
        const double tail = p * last.values[i - 1] + (1 - p) * last.values[i];
        values[i] = tail <= negligible_ ? 0 : tail >= 1 - 1e-15 ? 1 : tail;
    }
    auto begin = values.begin();
    auto end = values.end();
    while (begin[1] == begin[0]) ++begin;
    while (end[-2] == end[-1]) --end;
    Tail next{last.first + static_cast<int>(begin - values.begin()), {begin, end}};
    tails_.push_back(std::move(next));
}

}  // namespace guardsim
