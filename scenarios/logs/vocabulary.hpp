// The words and numbers that laboratories write in cells.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

namespace guardsim::logs {

/// The pieces between any of `separators`, without the empty ones.
std::vector<std::string_view> split(std::string_view text, std::string_view separators);

/// In lower case and without accents. "ImpactEnergy_kJ" gives impact, energy, kj.
std::vector<std::string> words_of(std::string_view text);

/// The words run together, so that "Run-out" and "RunOut" compare equal.
std::string key_of(std::string_view text);

class WordList {
public:
    /// `words` are separated by spaces, and outlive the list.
    explicit WordList(std::string_view words);
    bool has(std::string_view word) const { return words_.contains(word); }
    bool has_any(const std::vector<std::string>& words) const;

private:
    std::unordered_set<std::string_view> words_;
};

/// Whether `yes` and `no` mean a failure depends on the column.
enum class Meaning { unknown, yes, no, failure, pass, no_test };
inline bool is_flag(Meaning meaning) { return meaning == Meaning::yes || meaning == Meaning::no; }
inline bool is_verdict(Meaning meaning) { return meaning == Meaning::failure || meaning == Meaning::pass; }
/// No for yes, a pass for a failure, and the reverse. Other meanings have no opposite, and stay.
Meaning opposite(Meaning meaning);

/// As `key_of`, but "1.0" is "1", and other numbers and signs stay as they are.
std::string outcome_key(std::string_view text);

Meaning meaning_of(std::string_view key);
inline Meaning meaning_in(std::string_view text) { return meaning_of(outcome_key(text)); }
/// A known word or mark for what became of a shot.
bool is_outcome(std::string_view text);

/// "Unfair", or a remark with such a clause: "CP (bad hit)".
bool says_void(std::string_view text);
bool is_total(std::string_view label);
bool has_digit(std::string_view text);
inline bool starts_with_digit(std::string_view text) { return has_digit(text.substr(0, 1)); }
/// A number or a name such as "A-17", as against a remark.
bool is_code(std::string_view text);
/// "A-17", but no date or time.
bool is_name(std::string_view text);
bool is_tick(std::string_view text);
bool is_dash(std::string_view text);
/// A dash or "n/a": nothing belongs here.
bool is_gap(std::string_view text);
/// 1 for a check mark, -1 for a cross, otherwise 0.
int sign_of_mark(std::string_view text);
/// "A-" of "A-17". Empty for a number.
std::string_view prefix_of(std::string_view text);
/// The number after that prefix, or NaN.
double serial_of(std::string_view text);

/// A number before the file's decimal mark is known. At least one reading exists, and each is finite.
struct WrittenNumber {
    std::optional<double> with_point;  // if the point marks decimals, and the comma thousands
    std::optional<double> with_comma;
    std::string_view unit;  // the one word after the number, if any

    double either() const { return with_point ? *with_point : *with_comma; }
};

std::optional<WrittenNumber> written_number(std::string_view text);
inline bool is_number(std::string_view text) { return written_number(text).has_value(); }
double number_or(std::string_view text, double otherwise);

/// "3/5" or "3 of 5".
std::optional<std::pair<std::size_t, std::size_t>> written_fraction(std::string_view text);

/// Digits and nothing else.
std::optional<std::size_t> whole_number(std::string_view text);

/// A number or an outcome: what rows of data hold, and titles do not.
bool is_value(std::string_view text);

/// How many values there are between the `separators`.
std::size_t count_values(std::string_view text, std::string_view separators);

/// Starts with # or //, and is not a spreadsheet's error such as #N/A.
bool is_comment(std::string_view text);

}  // namespace guardsim::logs
