#include <algorithm>
#include <array>
#include <charconv>
#include <string>

#include "scenarios/logs/vocabulary.hpp"
#include "scenarios/words.hpp"

namespace guardsim::logs {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// The length of a space or apostrophe that stands before a digit, or 0.
std::size_t gap_length(std::string_view text) {
    constexpr std::array<std::string_view, 6> gaps{" ", "'", "\u00A0", "\u202F", "\u2009", "\u2019"};
    for (const std::string_view gap : gaps) {
        if (text.starts_with(gap) && text.size() > gap.size() && is_digit(text[gap.size()]))
            return gap.size();
    }
    return 0;
}

/// No marks, or one kind of mark before every third digit.
bool is_well_grouped(std::string_view whole) {
    const std::size_t first = whole.find_first_of("., ");
    if (first == std::string_view::npos) return true;
    if (first < 1 || first > 3 || whole[0] == '0' || (whole.size() - first) % 4 != 0) return false;
    for (std::size_t i = first; i < whole.size(); ++i) {
        if ((i - first) % 4 == 0 ? whole[i] != whole[first] : !is_digit(whole[i])) return false;
    }
    return true;
}

std::optional<double> reading(std::string_view digits, std::string_view exponent, char decimal_mark) {
    const std::size_t mark = std::min(digits.find(decimal_mark), digits.size());
    const std::string_view whole = digits.substr(0, mark);
    const std::string_view fraction = digits.substr(std::min(mark + 1, digits.size()));
    if (!is_well_grouped(whole) || !std::ranges::all_of(fraction, is_digit)) return std::nullopt;
    if (!exponent.empty() && !std::ranges::all_of(whole, is_digit)) return std::nullopt;
    if (decimal_mark == ',' && mark < digits.size() && fraction.empty()) return std::nullopt;
    std::string plain;
    std::ranges::copy_if(whole, std::back_inserter(plain), is_digit);
    plain.append(".").append(fraction).append(exponent);
    double value = 0;
    const char* const end = plain.data() + plain.size();
    const auto [stop, error] = std::from_chars(plain.data(), end, value);
    return error == std::errc() && stop == end ? std::optional(value) : std::nullopt;
}

std::string_view leading_exponent(std::string_view text) {
    if (!text.starts_with('e') && !text.starts_with('E')) return {};
    const std::size_t first = text.size() > 1 && (text[1] == '+' || text[1] == '-') ? 2 : 1;
    const std::size_t end = std::min(text.find_first_not_of("0123456789", first), text.size());
    return text.substr(0, end > first ? end : 0);
}

bool may_be_unit(std::string_view text) {
    const char first = static_cast<char>(text[0] | 0x20);
    const bool letter = (first >= 'a' && first <= 'z') || (text[0] & 0x80) != 0 || text[0] == '%';
    static const WordList ordinals("st nd rd th");
    return letter && !ordinals.has(text) && text.size() <= 10 &&
           text.find_first_of(" \t,;|") == std::string_view::npos;
}

}  // namespace

std::optional<WrittenNumber> written_number(std::string_view text) {
    if (const auto whole = whole_number(text))
        return WrittenNumber{static_cast<double>(*whole), static_cast<double>(*whole), {}};
    // The common "213.5" needs no search for marks. With three decimals the point might group thousands.
    const std::size_t point = text.find('.');
    if (double value = 0; point < 16 && text.size() - point != 4 && whole_number(text.substr(0, point)) &&
                          whole_number(text.substr(point + 1))) {
        std::from_chars(text.data(), text.data() + text.size(), value);
        return WrittenNumber{value, std::nullopt, {}};
    }
    double sign = 1;
    for (const std::string_view mark : {"-", "\u2212", "+"}) {
        if (!text.starts_with(mark)) continue;
        text.remove_prefix(mark.size());
        sign = mark == "+" ? 1 : -1;
        break;
    }
    std::string digits;
    while (!text.empty()) {
        const bool plain = is_digit(text[0]) || text[0] == '.' || text[0] == ',';
        const std::size_t length = plain ? 1 : gap_length(text);
        if (length == 0) break;
        digits += plain ? text[0] : ' ';
        text.remove_prefix(length);
    }
    if (digits.empty()) return std::nullopt;
    const std::string_view exponent = leading_exponent(text);
    text.remove_prefix(exponent.size());
    WrittenNumber number{reading(digits, exponent, '.'), reading(digits, exponent, ','),
                         text.empty() ? text : trimmed(text)};
    if (!number.with_point && !number.with_comma) return std::nullopt;
    if (!number.unit.empty() && !may_be_unit(number.unit)) return std::nullopt;
    if (number.with_point) *number.with_point *= sign;
    if (number.with_comma) *number.with_comma *= sign;
    return number;
}

std::optional<std::pair<std::size_t, std::size_t>> written_fraction(std::string_view text) {
    static const WordList between("of outof von sur su");
    const std::size_t end = text.find_first_not_of("0123456789");
    const std::size_t start = text.find_last_not_of("0123456789") + 1;
    if (end == std::string_view::npos) return std::nullopt;
    const auto first = whole_number(text.substr(0, end));
    const auto second = whole_number(text.substr(start));
    const std::string_view link = trimmed(text.substr(end, start - end));
    if (!first || !second || (link != "/" && !between.has(key_of(link)))) return std::nullopt;
    return std::pair(*first, *second);
}

std::optional<std::size_t> whole_number(std::string_view text) {
    std::size_t number = 0;
    const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    return error == std::errc() && stop == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

}  // namespace guardsim::logs
