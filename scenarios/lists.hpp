// Values and comma-separated lists as they are typed on a command line. Errors say what is wrong, not where.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace guardsim {

std::vector<std::string_view> split_list(std::string_view text);

std::int64_t parse_whole(std::string_view text, std::int64_t least, std::int64_t most);
/// From 0 to 1; "5%" is allowed.
double parse_probability(std::string_view text);
/// The index of the word, in any letter case.
std::size_t parse_choice(std::string_view text, std::span<const std::string_view> words);

/// Numbers of shots or failures, with ranges: "10..50,60".
std::vector<int> parse_counts(std::string_view text, int least);
std::vector<double> parse_probabilities(std::string_view text);
/// Shots and the failures allowed: "28/0,10/1".
std::vector<std::pair<int, int>> parse_plan_list(std::string_view text);

}  // namespace guardsim
