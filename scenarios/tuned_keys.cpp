#include "scenarios/tuned_keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "scenarios/quantity.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"

namespace guardsim {
namespace {

struct End {
    double number;
    bool is_whole;  // as it was typed
    std::string unit;
};

End parse_end(std::string_view text) {
    text = trimmed(text);
    std::size_t digits = text.find_first_not_of("+-0123456789.,");
    const bool has_exponent = digits != text.npos && digits > 0 &&
                              (text[digits] == 'e' || text[digits] == 'E') &&
                              text.find_first_of("+-0123456789", digits) == digits + 1;
    if (has_exponent) digits = text.find_first_not_of("+-0123456789", digits + 1);
    const std::string_view number = text.substr(0, digits);
    if (number.empty()) throw InputError("each end of the range must be a number, as in 10..40");
    return {parse_quantity(number).value, number.find_first_of(".,eE") == number.npos,
            std::string(trimmed(text.substr(number.size())))};
}

}  // namespace

bool is_guess_error(std::string_view key) {
    return key.ends_with(".guess_error") && std::ranges::count(key, '.') == 2;
}

TunedKey parse_tuned_key(std::string_view text) {
    const std::size_t equals = text.find('=');
    const std::size_t dots = text.find("..", equals);
    if (dots == text.npos)
        throw InputError("it must have the form KEY=LOW..HIGH, as plans.staircase.step=10..40 has");
    std::string key(trimmed(text.substr(0, equals)));
    std::erase(key, '"');
    if (key.find('.') == key.npos || key.starts_with("settings.")) key = "plans.*." + key;
    if (!key.starts_with("plans.") || std::ranges::count(key, '.') < 2)
        throw InputError(
            "only a plan's key, such as plans.staircase.step, can be tuned; the truths are a sweep's, with "
            "--robust");
    if (is_guess_error(key))
        throw InputError(
            "that is no choice of the plan's, but how well the laboratory guesses; sweep it, with --robust");

    const End low = parse_end(text.substr(equals + 1, dots - equals - 1));
    const End high = parse_end(text.substr(dots + 2));
    if (!low.unit.empty() && !high.unit.empty() && low.unit != high.unit)
        throw InputError("both ends must have the same unit");
    if (low.number > high.number) throw InputError("the range must go from low to high");
    const std::string unit = high.unit.empty() ? low.unit : high.unit;
    return {key, low.number, high.number, low.is_whole && high.is_whole && unit.empty(), unit};
}

Node tuned_value(const TunedKey& key, double value) {
    if (!key.unit.empty())
        return Node::of_text(fmt::format("{}{}{}", value, key.unit == "%" ? "" : " ", key.unit));
    return key.is_whole ? Node::of_integer(std::llround(value)) : Node::of_real(value);
}

}  // namespace guardsim
