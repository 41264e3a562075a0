#include "scenarios/lists.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "scenarios/quantity.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"
#include "sim/size_limits.hpp"

namespace guardsim {
namespace {

int parse_count(std::string_view text, int least) {
    return static_cast<int>(parse_whole(text, least, size_limit::shots));
}

}  // namespace

std::vector<std::string_view> split_list(std::string_view text) {
    std::vector<std::string_view> items;
    for (std::size_t start = 0; start <= text.size();) {
        const std::size_t end = std::min(text.find(',', start), text.size());
        items.push_back(trimmed(text.substr(start, end - start)));
        if (items.back().empty()) throw InputError("the list has an empty item");
        start = end + 1;
    }
    return items;
}

std::int64_t parse_whole(std::string_view text, std::int64_t least, std::int64_t most) {
    text = trimmed(text);
    double value = 0;
    const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || stop != text.data() + text.size() || value != std::round(value))
        throw InputError(fmt::format("{} is not a whole number", in_quotes(text)));
    if (value < static_cast<double>(least)) throw InputError(fmt::format("{} is below {}", text, least));
    if (value > static_cast<double>(most))
        throw InputError(fmt::format("{} is above the limit of {}", text, most));
    return static_cast<std::int64_t>(value);
}

double parse_probability(std::string_view text) {
    const auto [value, dimension] = parse_quantity(text);
    if (dimension != Dimension::none || value < 0 || value > 1)
        throw InputError(fmt::format("{} is not a probability from 0 to 1", in_quotes(text)));
    return value;
}

std::size_t parse_choice(std::string_view text, std::span<const std::string_view> words) {
    const std::string word = lower_case(trimmed(text));
    const auto found = std::ranges::find(words, word);
    if (found == words.end())
        throw InputError("unknown word; " +
                         suggestion(word, std::vector<std::string>(words.begin(), words.end())));
    return found - words.begin();
}

std::vector<int> parse_counts(std::string_view text, int least) {
    std::vector<int> counts;
    for (const std::string_view item : split_list(text)) {
        const std::size_t dots = item.find("..");
        const int first = parse_count(item.substr(0, dots), least);
        const int last = dots == std::string_view::npos ? first : parse_count(item.substr(dots + 2), least);
        if (last < first) throw InputError(fmt::format("the range {} runs backwards", item));
        for (int count = first; count <= last; ++count) counts.push_back(count);
        if (counts.size() > size_limit::sweep_points)
            throw InputError(
                fmt::format("the list is longer than the limit of {}", size_limit::sweep_points));
    }
    return counts;
}

std::vector<double> parse_probabilities(std::string_view text) {
    std::vector<double> probabilities;
    for (const std::string_view item : split_list(text)) probabilities.push_back(parse_probability(item));
    return probabilities;
}

std::vector<std::pair<int, int>> parse_plan_list(std::string_view text) {
    std::vector<std::pair<int, int>> plans;
    for (const std::string_view item : split_list(text)) {
        const std::size_t slash = item.find('/');
        if (slash == std::string_view::npos)
            throw InputError(fmt::format("{} is not SHOTS/FAILURES, as 28/0 is", in_quotes(item)));
        plans.emplace_back(parse_count(item.substr(0, slash), 1), parse_count(item.substr(slash + 1), 0));
        if (plans.back().second > plans.back().first)
            throw InputError(fmt::format("{} allows more failures than it has shots", item));
    }
    return plans;
}

}  // namespace guardsim
