// Reads one table of a scenario at one sweep point: typed values, and errors that name file, line and key.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "scenarios/document.hpp"
#include "scenarios/quantity.hpp"
#include "scenarios/scale_value.hpp"
#include "sim/increment.hpp"

namespace guardsim {

/// What a swept key takes its values for.
struct AxisUse {
    bool on_scale = false;
    Dimension bare = Dimension::none;  // otherwise, what a bare number stands for
};

/// What all the sections of one reading share.
struct Reading {
    std::string_view file;
    LevelUnit unit{};
    std::vector<const Node*> axis_values{};  // at this point, one an axis
    // Filled where they are given:
    std::vector<AxisUse>* axis_uses = nullptr;
    std::vector<std::string>* warnings = nullptr;
};

enum class Sign { any, not_negative, positive };

class Section {
public:
    using Key = std::string_view;

    /// `table` may be null, for a table that the file leaves out.
    Section(const Reading& reading, const Node* table, std::string path);

    const Reading& reading() const { return *reading_; }
    const Node* table() const { return table_; }
    bool has(Key key) { return find(key) != nullptr; }
    Section subsection(Key key);
    /// The key as this table spells it, with "energy" or with "level". It refuses both at once.
    Key spelling(Key key);

    /// The getters refuse a missing key.
    const Node& node(Key key);
    std::string text(Key key) { return text_of(node(key), key); }
    std::string text_or(Key key, std::string_view fallback) {
        return has(key) ? text(key) : std::string(fallback);
    }
    /// The index of the word, in any letter case.
    std::size_t choice(Key key, std::span<const std::string_view> words) {
        return choice_of(node(key), key, words);
    }
    bool flag(Key key);
    std::int64_t integer(Key key, std::int64_t least, std::int64_t most);
    /// In the base unit of the dimension, which a bare number is taken to have.
    double measure(Key key, Dimension dimension, Sign sign);
    double measure_or(Key key, Dimension dimension, Sign sign, double fallback) {
        return has(key) ? measure(key, dimension, sign) : fallback;
    }
    /// On the study's scale. Between speed and energy, `mass` converts.
    double level(Key key, double mass) { return level_of(node(key), key, mass); }
    /// A difference of levels, which no mass can convert.
    double spread(Key key, Sign sign);
    double spread_or(Key key, Sign sign, double fallback) { return has(key) ? spread(key, sign) : fallback; }
    /// A plain number or a percentage as it stands, and a quantity as a level.
    double number_or_level(Key key, double mass);
    Increment increment(Key key, double mass);
    /// From 0 to 1, and `strict`ly between if asked.
    double probability(Key key, bool strict) { return probability_of(node(key), key, strict); }
    /// The items of a list; a single value counts as a list of one.
    std::span<const Node> list(Key key);
    bool is_empty_list(Key key) { return node(key).is(Node::Type::array) && node(key).items.empty(); }

    /// The same for a value that is already at hand, such as an item of the list under `key`.
    std::string text_of(const Node& value, Key key) const;
    std::size_t choice_of(const Node& value, Key key, std::span<const std::string_view> words) const;
    Quantity quantity_of(const Node& value, Key key, Dimension bare, Sign sign) const;
    ScaleValue scale_value_of(const Node& value, Key key, Sign sign) const;
    double level_of(const Node& value, Key key, double mass) const;
    double probability_of(const Node& value, Key key, bool strict) const;

    /// Refuses the first key that no one has asked for.
    void finish() const;

    [[noreturn]] void refuse(Key key, const std::string& reason) const;
    [[noreturn]] void refuse_value(const Node& value, Key key, const std::string& reason) const;
    void warn(Key key, const std::string& reason) const;
    std::string path_of(Key key) const;

private:
    const Node* find(Key key);
    const Node* lookup(Key key) const;
    void check_size(const Node& value, Key key, double number, Sign sign) const;
    /// The mass that converts a value of this kind to the study's scale.
    double converting_mass(const Node& value, Key key, ScaleValue::Kind kind, double mass) const;
    std::string message(const Node* value, Key key, const std::string& reason) const;

    const Reading* reading_;
    const Node* table_;
    std::string path_;
    std::vector<Key> asked_;  // literals, or keys of the table
};

}  // namespace guardsim
