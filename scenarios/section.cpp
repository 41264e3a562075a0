#include "scenarios/section.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "scenarios/lists.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"
#include "sim/projectile.hpp"
#include "sim/study/axis.hpp"

namespace guardsim {
namespace {

// Sizes far outside any laboratory, within which no square or ratio overflows.
constexpr double largest_size = 1e12;
constexpr double smallest_size = 1e-12;

std::string_view expected(Dimension dimension) {
    switch (dimension) {
        case Dimension::energy: return "an energy, in J or kJ";
        case Dimension::speed: return "a speed, in m/s or ft/s";
        case Dimension::mass: return "a mass, in kg or g";
        case Dimension::angle: return "an angle, in degrees";
        case Dimension::none: break;
    }
    return "a plain number";
}

}  // namespace

Section::Section(const Reading& reading, const Node* table, std::string path)
    : reading_(&reading), table_(table), path_(std::move(path)) {
    if (table != nullptr) asked_.reserve(24);
}

const Node* Section::lookup(Key key) const {
    const Node* found = table_ != nullptr ? table_->find(key) : nullptr;
    return found != nullptr && found->axis >= 0 ? reading_->axis_values[found->axis] : found;
}

const Node* Section::find(Key key) {
    if (table_ != nullptr) asked_.push_back(key);
    return lookup(key);
}

Section Section::subsection(Key key) {
    const Node* table = find(key);
    if (table != nullptr && !table->is(Node::Type::table))
        refuse(key, fmt::format("must be a table, [{}]", path_of(key)));
    return {*reading_, table, path_of(key)};
}

Section::Key Section::spelling(Key key) {
    const Key other = synonym_of(key);
    if (other.empty() || !has(other)) return key;
    if (has(key)) refuse(other, fmt::format("means the same as {}, which is given too", key));
    return other;
}

const Node& Section::node(Key key) {
    if (const Node* value = find(key)) return *value;
    if (table_ != nullptr) {  // a missing key is often there, misspelt
        std::vector<std::string> unasked = table_->keys();
        std::erase_if(unasked, [&](const std::string& name) {
            return std::ranges::find(asked_, name) != asked_.end();
        });
        if (const std::string slip = nearest_word(key, unasked); !slip.empty()) {
            refuse(slip, fmt::format("unknown key; did you mean \"{}\"?", key));
        }
    }
    refuse(key, "this key is missing");
}

std::string Section::text_of(const Node& value, Key key) const {
    if (value.axis >= 0 && key != "distribution")
        refuse_value(value, key, "only numbers and distributions can be swept");
    if (value.is(Node::Type::integer)) return std::to_string(value.integer);
    if (!value.is(Node::Type::text)) refuse_value(value, key, "must be text, in quotes");
    if (value.text.find('\0') != std::string::npos)
        refuse_value(value, key, "must not hold a null character");
    return value.text;
}

std::size_t Section::choice_of(const Node& value, Key key, std::span<const std::string_view> words) const {
    const std::string word = text_of(value, key);
    try {
        return parse_choice(word, words);
    } catch (const InputError& error) {
        refuse_value(value, key, error.what());
    }
}

bool Section::flag(Key key) {
    if (!has(key)) return false;
    const Node& value = node(key);
    if (value.is(Node::Type::boolean) && value.axis < 0) return value.integer == 1;
    if (!value.is(Node::Type::text) && value.axis < 0) refuse(key, "must be true or false");
    constexpr std::array<std::string_view, 2> words{"false", "true"};
    return choice(key, words) == 1;
}

std::int64_t Section::integer(Key key, std::int64_t least, std::int64_t most) {
    const Node& value = node(key);
    std::int64_t whole = value.integer;
    if (!value.is(Node::Type::integer)) {
        const double number = measure(key, Dimension::none, Sign::any);
        if (number != std::round(number)) refuse(key, "must be a whole number");
        whole = static_cast<std::int64_t>(number);
    }
    if (whole < least) refuse(key, fmt::format("must be at least {}", least));
    if (whole > most) refuse(key, fmt::format("is above the limit of {}", most));
    return whole;
}

Quantity Section::quantity_of(const Node& value, Key key, Dimension bare, Sign sign) const {
    Quantity quantity;
    if (value.is(Node::Type::text)) {
        try {
            quantity = parse_quantity(value.text);
        } catch (const InputError& error) {
            refuse_value(value, key, error.what());
        }
    } else if (value.is(Node::Type::integer) || value.is(Node::Type::real)) {
        quantity.value = value.is(Node::Type::real) ? value.real : static_cast<double>(value.integer);
    } else {
        refuse_value(value, key, fmt::format("must be {}", expected(bare)));
    }
    const bool is_percentage = value.is(Node::Type::text) && value.text.find('%') != std::string::npos;
    if (is_percentage && bare != Dimension::none)
        refuse_value(value, key, fmt::format("must be {}", expected(bare)));
    if (quantity.dimension == Dimension::none) quantity.dimension = bare;
    if (value.axis >= 0 && reading_->axis_uses != nullptr) (*reading_->axis_uses)[value.axis].bare = bare;
    check_size(value, key, quantity.value, sign);
    return quantity;
}

void Section::check_size(const Node& value, Key key, double number, Sign sign) const {
    if (!std::isfinite(number)) refuse_value(value, key, "not a finite number");
    if (sign == Sign::positive && number <= 0) refuse_value(value, key, "must be above zero");
    if (sign == Sign::not_negative && number < 0) refuse_value(value, key, "must not be negative");
    const double size = std::abs(number);
    if (size > largest_size || (size > 0 && size < smallest_size))
        refuse_value(value, key, "its size is outside the limits of 1e-12 and 1e12");
}

double Section::measure(Key key, Dimension dimension, Sign sign) {
    const Quantity quantity = quantity_of(node(key), key, dimension, sign);
    if (quantity.dimension != dimension)
        refuse(key, fmt::format("wrong unit: it must be {}", expected(dimension)));
    return quantity.value;
}

ScaleValue Section::scale_value_of(const Node& value, Key key, Sign sign) const {
    ScaleValue read;
    if (value.is(Node::Type::text)) {
        try {
            read = parse_scale_value(value.text, reading_->unit);
        } catch (const InputError& error) {
            refuse_value(value, key, error.what());
        }
    } else if (value.is(Node::Type::integer) || value.is(Node::Type::real)) {
        read.value = value.is(Node::Type::real) ? value.real : static_cast<double>(value.integer);
    } else {
        refuse_value(value, key, "must be " + expected_on_scale(reading_->unit));
    }
    if (value.axis >= 0 && reading_->axis_uses != nullptr) (*reading_->axis_uses)[value.axis].on_scale = true;
    check_size(value, key, read.value, sign);
    return read;
}

double Section::converting_mass(const Node& value, Key key, ScaleValue::Kind kind, double mass) const {
    if (kind == ScaleValue::Kind::ratio)
        refuse_value(value, key, "must be " + expected_on_scale(reading_->unit));
    if (std::isnan(mass)) {
        refuse_value(value, key,
                     fmt::format("{} needs the projectile's mass, rig.mass",
                                 kind == ScaleValue::Kind::speed ? "a speed" : "an energy"));
    }
    return reading_->unit.scaled_mass(mass);
}

double Section::level_of(const Node& value, Key key, double mass) const {
    const auto [number, kind] = scale_value_of(value, key, Sign::not_negative);
    if (kind == ScaleValue::Kind::level) return number;
    const double scaled = converting_mass(value, key, kind, mass);
    return kind == ScaleValue::Kind::speed ? kinetic_energy(number, scaled) : speed_of(number, scaled);
}

double Section::spread(Key key, Sign sign) {
    const auto [number, kind] = scale_value_of(node(key), key, sign);
    if (kind != ScaleValue::Kind::level)
        refuse(key, "wrong unit: it must be " + expected_on_scale(reading_->unit));
    return number;
}

double Section::number_or_level(Key key, double mass) {
    const Node& value = node(key);
    const std::string_view text = trimmed(value.text);
    if (!value.is(Node::Type::text) || is_bare_number(text) || text.ends_with('%'))
        return measure(key, Dimension::none, Sign::any);
    const auto [number, kind] = scale_value_of(value, key, Sign::any);
    if (kind == ScaleValue::Kind::level) return number;
    const double level = level_of(value, key, mass);
    warn(key, fmt::format("is taken as the level {}, which is wrong if it is a step or a spread",
                          reading_->unit.text(level)));
    return level;
}

Increment Section::increment(Key key, double mass) {
    const auto [number, kind] = scale_value_of(node(key), key, Sign::not_negative);
    if (kind == ScaleValue::Kind::level) return {number};
    if (kind == ScaleValue::Kind::ratio) return {std::log1p(number), Increment::Scale::logarithm};
    return {number, kind == ScaleValue::Kind::speed ? Increment::Scale::speed : Increment::Scale::energy,
            converting_mass(node(key), key, kind, mass)};
}

double Section::probability_of(const Node& value, Key key, bool strict) const {
    const auto [p, dimension] = quantity_of(value, key, Dimension::none, Sign::any);
    if (dimension != Dimension::none || p < 0 || p > 1 || (strict && (p == 0 || p == 1))) {
        refuse_value(
            value, key,
            strict ? "must be a probability above 0 and below 1" : "must be a probability from 0 to 1");
    }
    return p;
}

std::span<const Node> Section::list(Key key) {
    const Node& value = node(key);
    if (!value.is(Node::Type::array)) return {&value, 1};
    if (value.items.empty()) refuse(key, "the list is empty");
    return value.items;
}

void Section::finish() const {
    if (table_ == nullptr) return;
    for (const Node& item : table_->items) {
        if (std::ranges::find(asked_, item.key) != asked_.end()) continue;
        std::vector<std::string> known;
        for (const Key key : asked_) {
            if (std::ranges::find(known, key) == known.end()) known.emplace_back(key);
        }
        refuse(item.key, "unknown key; " + suggestion(item.key, known));
    }
}

std::string Section::path_of(Key key) const {
    const bool plain = key.size() < 80 && std::ranges::none_of(key, [](unsigned char c) { return c <= ' '; });
    return (path_.empty() ? "" : path_ + ".") + (plain ? std::string(key) : in_quotes(key));
}

std::string Section::message(const Node* value, Key key, const std::string& reason) const {
    std::string shown;
    if (value != nullptr && !value->is(Node::Type::table)) {
        shown = value->is(Node::Type::text) ? in_quotes(value->text) : write_value(*value);
        shown = shown.size() <= 90 ? " = " + shown : "";
    }
    const int line = value != nullptr ? value->line : table_ != nullptr ? table_->line : 0;
    const std::string place = line > 0           ? fmt::format(":{}", line)
                              : value != nullptr ? ", on the command line"
                                                 : "";
    return fmt::format("{}{}: {}{}: {}", reading_->file, place, path_of(key), shown, reason);
}

void Section::refuse(Key key, const std::string& reason) const {
    throw InputError(message(lookup(key), key, reason));
}

void Section::refuse_value(const Node& value, Key key, const std::string& reason) const {
    throw InputError(message(&value, key, reason));
}

void Section::warn(Key key, const std::string& reason) const {
    std::vector<std::string>* warnings = reading_->warnings;
    if (warnings == nullptr) return;
    const std::string path = path_of(key) + " = ";         // once a key, however many sweep points there are
    std::string text = message(lookup(key), key, reason);  // for a table it has no " = "
    if (std::ranges::none_of(
            *warnings, [&](const std::string& w) { return w == text || w.find(path) != std::string::npos; }))
        warnings->push_back(std::move(text));
}

}  // namespace guardsim
