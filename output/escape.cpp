#include "output/escape.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace guardsim::escape {
namespace {

bool is_control(char c) { return static_cast<unsigned char>(c) < ' ' || c == 0x7F; }
bool is_one_of(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }
bool is_alphanumeric(char c) { return (c >= '0' && c <= '9') || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z'); }

}  // namespace

std::string terminal(std::string_view text) {
    std::string plain(text);
    std::ranges::replace_if(plain, is_control, ' ');
    return plain;
}

std::string csv(std::string_view text) {
    const std::size_t first = text.find_first_not_of(' ');
    std::string cell = first != std::string_view::npos && is_one_of(text[first], "=+-@\t\r") ? "'" : "";
    for (const char c : text) cell += c == '"' ? "\"\"" : std::string(1, c);
    return text.find_first_of("\",;\t\r\n") == std::string_view::npos ? cell : '"' + cell + '"';
}

std::string json(std::string_view text) {
    std::string quoted = "\"";
    for (const char c : text) {
        if (c == '"' || c == '\\') quoted += '\\';
        quoted += is_control(c) ? fmt::format("\\u{:04x}", static_cast<int>(c)) : std::string(1, c);
    }
    return quoted + '"';
}

std::string markdown(std::string_view text) {
    const std::string plain = terminal(text);
    std::string safe;
    for (std::size_t i = 0; i < plain.size(); ++i) {
        const char c = plain[i];
        const char next = i + 1 < plain.size() ? plain[i + 1] : ' ';
        const bool inside_word = i > 0 && is_alphanumeric(plain[i - 1]) && is_alphanumeric(next);
        const bool starts_list =
            next == ' ' && ((i == 0 && is_one_of(c, "+-")) ||
                            (i > 0 && is_one_of(c, ".)") && plain.find_first_not_of("0123456789") == i &&
                             i + 1 < plain.size()));
        if (c == '<' || c == '>' || c == '&') {
            safe += c == '<' ? "&lt;" : c == '>' ? "&gt;" : "&amp;";
            continue;
        }
        if (is_one_of(c, "\\`*[]|#~$") || (c == '_' && !inside_word) || starts_list) safe += '\\';
        safe += c;
    }
    return safe;
}

std::string shell(std::string_view text) {
    if (!text.empty() &&
        std::ranges::all_of(text, [](char c) { return is_alphanumeric(c) || is_one_of(c, "_-./=:,+@%"); }))
        return std::string(text);
    std::string quoted = "'";
    for (const char c : text) quoted += c == '\'' ? "'\\''" : std::string(1, c);
    return quoted + "'";
}

}  // namespace guardsim::escape
