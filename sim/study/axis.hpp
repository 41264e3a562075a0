// The axes of a sweep. Points count with the last axis fastest, as in a C array.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace guardsim {

/// The other spelling of a key that says "energy" or "level"; empty if it has none.
std::string_view synonym_of(std::string_view key);

/// The same for a dotted key of the requirement, the rig or a plan.
std::string synonym_path(std::string_view path);

struct Axis {
    std::string key;
    std::string units;
    std::vector<double> values;      // empty for an axis of words
    std::vector<std::string> words;  // distributions
    bool logarithmic = false;        // in its spacing

    std::size_t size() const { return words.empty() ? values.size() : words.size(); }
    /// Whether it sweeps this key, in either spelling.
    bool is(std::string_view other) const { return key == other || key == synonym_path(other); }
    /// Of a script. The user chose its name, which therefore says nothing of its meaning.
    bool is_setting() const;
    /// For people: "12 J", "0.0133", "normal".
    std::string text(std::size_t index, bool with_units = true) const;
};

std::size_t point_count(std::span<const Axis> axes);

/// Where a point lies along one axis.
std::size_t index_on(std::span<const Axis> axes, std::size_t axis, std::size_t point);

}  // namespace guardsim
