// The axes of a sweep. Points count with the last axis fastest, as in a C array.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace guardsim {

struct Axis {
    std::string key;
    std::string units;
    std::vector<double> values;      // empty for an axis of words
    std::vector<std::string> words;  // distributions
    bool logarithmic = false;        // in its spacing

    std::size_t size() const { return words.empty() ? values.size() : words.size(); }
    /// For people: "12 J", "0.0133", "normal".
    std::string text(std::size_t index, bool with_units = true) const;
};

std::size_t point_count(std::span<const Axis> axes);

/// Where a point lies along one axis.
std::size_t index_on(std::span<const Axis> axes, std::size_t axis, std::size_t point);

}  // namespace guardsim
