// The table [sweep]: its axes, and the values that each gives to its keys.
#pragma once

#include "scenarios/section.hpp"
#include "sim/study/axis.hpp"

namespace guardsim {

/// Rewrites keys that lack their quotes, which TOML reads as nested tables, as dotted names.
void flatten_sweep(Node& root);

class Sweep {
public:
    /// Marks each swept key in `root` with its axis, adding the key if the file leaves it out.
    Sweep(Node& root, const Reading& reading);

    /// Complete once `settle_units` has been called.
    const std::vector<Axis>& axes() const { return axes_; }
    std::vector<const Node*> values_at(std::size_t point) const;
    /// The point's values as the file writes them, for a message.
    std::string describe(std::size_t point) const;

    /// Fills in the axes' numbers, once the keys have been read.
    void settle_units(const std::vector<AxisUse>& uses, const Reading& reading);

private:
    std::vector<Axis> axes_;
    std::vector<std::vector<Node>> values_;
};

}  // namespace guardsim
