#include "scenarios/words.hpp"

#include <algorithm>
#include <array>
#include <vector>

namespace guardsim {
namespace {

/// Insertions, deletions, changes and swaps of neighbours that turn one word into the other.
std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
    for (std::size_t i = 0; i <= a.size(); ++i) {
        for (std::size_t j = 0; j <= b.size(); ++j) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            const std::size_t change = a[i - 1] == b[j - 1] ? 0 : 1;
            cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + change});
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }
    }
    return cost[a.size()][b.size()];
}

constexpr std::size_t longest_word = 80;

}  // namespace

std::string_view trimmed(std::string_view text) {
    const auto is_visible_ascii = [](char c) { return c > ' ' && c <= '~'; };
    if (text.empty() || (is_visible_ascii(text.front()) && is_visible_ascii(text.back()))) return text;
    constexpr std::array<std::string_view, 8> spaces{" ",      "\t",     "\r",     "\n",
                                                     "\u00A0", "\u202F", "\u2009", "\u200B"};
    for (std::size_t before = 0; before != text.size();) {
        before = text.size();
        for (const std::string_view space : spaces) {
            if (text.starts_with(space)) text.remove_prefix(space.size());
            if (text.ends_with(space)) text.remove_suffix(space.size());
        }
    }
    return text;
}

std::string lower_case(std::string_view text) {
    std::string lower(text);
    for (char& c : lower) {
        if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
    }
    return lower;
}

std::string nearest_word(std::string_view word, std::span<const std::string> known) {
    if (word.size() > longest_word) return {};
    std::string nearest;
    std::size_t least = std::max<std::size_t>(1, (word.size() + 1) / 3) + 1;
    for (const std::string& candidate : known) {
        if (candidate.size() > longest_word) continue;
        const std::size_t distance = edit_distance(lower_case(word), lower_case(candidate));
        if (distance < least) {
            least = distance;
            nearest = candidate;
        }
    }
    return nearest;
}

std::string suggestion(std::string_view word, std::span<const std::string> known) {
    if (const std::string nearest = nearest_word(word, known); !nearest.empty()) {
        return "did you mean " + in_quotes(nearest) + "?";
    }
    std::string list;
    for (const std::string& candidate : known) list += (list.empty() ? "" : ", ") + candidate;
    return known.empty() ? "there are none to choose from" : "the choices are " + list;
}

std::string in_quotes(std::string_view text) {
    std::size_t kept = std::min(text.size(), longest_word);
    while (kept > 0 && kept < text.size() && (text[kept] & 0xC0) == 0x80) --kept;  // not inside a character
    std::string shown(text.substr(0, kept));
    std::ranges::replace_if(
        shown, [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
    return '"' + shown + (kept < text.size() ? "...\"" : "\"");
}

}  // namespace guardsim
