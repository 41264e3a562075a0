#include "planners/script/names.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <string>
#include <vector>

namespace guardsim::script {
namespace {

constexpr std::array<std::string_view, 22> keywords{
    "and", "break", "do",  "else", "elseif", "end",    "false",  "for",  "function", "goto",  "if",
    "in",  "local", "nil", "not",  "or",     "repeat", "return", "then", "true",     "until", "while"};

bool is_word_letter(unsigned char c) { return std::isalnum(c) != 0 || c == '_'; }

bool is_name(std::string_view token) {
    return !token.empty() && is_word_letter(token[0]) && (token[0] < '0' || token[0] > '9') &&
           std::ranges::find(keywords, token) == keywords.end();
}

/// Of a text that opens with [[ or [==[, up to its matching end. Zero for any other.
std::size_t long_bracket_size(std::string_view text) {
    const std::size_t second = text.find_first_not_of('=', 1);
    if (!text.starts_with('[') || second == std::string_view::npos || text[second] != '[') return 0;
    const std::string closing = "]" + std::string(second - 1, '=') + "]";
    return std::min(text.find(closing), text.size() - closing.size()) + closing.size();
}

/// A comment and a quoted text are one token each.
std::size_t token_size(std::string_view text) {
    if (text.starts_with("--")) {
        const std::size_t block = long_bracket_size(text.substr(2));
        return block > 0 ? block + 2 : text.find_first_of("\r\n");
    }
    if (const std::size_t block = long_bracket_size(text)) return block;
    std::size_t size = 1;
    if (text[0] == '"' || text[0] == '\'') {
        while (size < text.size() && text[size] != text[0]) size += text[size] == '\\' ? 2 : 1;
        return size + 1;
    }
    if (text.starts_with("==") || text.starts_with("..")) return 2;
    while (is_word_letter(text[0]) && size < text.size() && is_word_letter(text[size])) ++size;
    return size;
}

/// Without white space and comments, and with an empty one at each end.
std::vector<std::string_view> tokens_of(std::string_view code) {
    std::vector<std::string_view> tokens(1);
    while (!code.empty()) {
        const std::string_view token = code.substr(0, token_size(code));
        code.remove_prefix(token.size());
        if (!token.starts_with("--") && std::isspace(static_cast<unsigned char>(token[0])) == 0)
            tokens.push_back(token);
    }
    tokens.emplace_back();
    return tokens;
}

/// By its capitals, by one letter changed, added or dropped, or by two swapped.
bool is_slip_of(std::string_view a, std::string_view b) {
    const auto same = [](unsigned char x, unsigned char y) { return std::tolower(x) == std::tolower(y); };
    for (; !a.empty() && !b.empty() && same(a.front(), b.front()); b.remove_prefix(1)) a.remove_prefix(1);
    for (; !a.empty() && !b.empty() && same(a.back(), b.back()); b.remove_suffix(1)) a.remove_suffix(1);
    return (a.size() <= 1 && b.size() <= 1) ||
           (a.size() == 2 && b.size() == 2 && a[0] == b[1] && a[1] == b[0]);
}

}  // namespace

Names::Names(std::string_view code) {
    const std::vector<std::string_view> tokens = tokens_of(code);
    bool is_set = false;  // the name at hand, as both are in "a, b = 1, 2"
    for (std::size_t i = tokens.size() - 2; i > 0; --i) {
        if (!is_name(tokens[i])) continue;
        is_set = tokens[i + 1] == "=" || (tokens[i + 1] == "," && is_name(tokens[i + 2]) && is_set);
        const bool is_field = tokens[i - 1] == "." || tokens[i - 1] == ":";
        Uses& uses = uses_.try_emplace(tokens[i], Uses{.index = uses_.size()}).first->second;
        uses.as_field |= is_field;
        uses.read |= !is_field && !is_set;
        settings_are_indexed_ |= tokens[i] == "settings" && tokens[i + 1] != ".";
    }
}

std::optional<std::size_t> Names::index_of(std::string_view name) const {
    const auto found = uses_.find(name);
    return found != uses_.end() ? std::optional(found->second.index) : std::nullopt;
}

std::string_view Names::meant_by(std::string_view name) const {
    constexpr std::size_t shortest = 3;  // shorter names are all alike
    const auto own = uses_.find(name);
    if (name.size() < shortest || own == uses_.end() || own->second.read) return {};
    for (const auto& [other, uses] : uses_) {
        if (uses.read && is_slip_of(other, name)) return other;
    }
    return {};
}

bool Names::may_read_setting(std::string_view name) const {
    const auto found = uses_.find(name);
    return settings_are_indexed_ || (found != uses_.end() && found->second.as_field);
}

}  // namespace guardsim::script
