#include "output/utf8.hpp"

#include <array>

namespace guardsim {

Character first_character(std::string_view text) {
    constexpr Character invalid{replacement_character, 1};
    const auto lead = static_cast<unsigned char>(text[0]);
    if (lead < 0x80) return {lead, 1};
    const std::size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
    if (lead < 0xC2 || lead > 0xF4 || text.size() < size) return invalid;
    char32_t code = lead & (0x7FU >> size);
    for (const char c : text.substr(1, size - 1)) {
        if (!is_continuation(c)) return invalid;
        code = (code << 6) | (static_cast<unsigned char>(c) & 0x3FU);
    }
    constexpr std::array<char32_t, 5> least{0, 0, 0x80, 0x800, 0x10000};
    const bool is_surrogate = code >= 0xD800 && code < 0xE000;
    return code < least[size] || code > 0x10FFFF || is_surrogate ? invalid : Character{code, size};
}

}  // namespace guardsim
