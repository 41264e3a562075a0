#pragma once

#include <cstddef>
#include <string_view>

namespace guardsim {

constexpr char32_t replacement_character = 0xFFFD;

struct Character {
    char32_t code;
    std::size_t size;  // in bytes
};

/// Of a text that is not empty. A byte that is not UTF-8 gives the replacement character.
Character first_character(std::string_view text);

inline bool is_continuation(char c) { return (static_cast<unsigned char>(c) & 0xC0) == 0x80; }

}  // namespace guardsim
