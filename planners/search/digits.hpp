#pragma once

#include <array>
#include <charconv>

namespace guardsim {

/// The double that prints as `value` does with so many significant digits.
inline double with_digits(double value, int digits) {
    std::array<char, 32> text{};
    const auto end =
        std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::general, digits);
    std::from_chars(text.data(), end.ptr, value);
    return value;
}

}  // namespace guardsim
