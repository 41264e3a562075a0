// A TOML file as a plain tree that keeps the file's order and line numbers. toml++ stays behind this header.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace guardsim {

struct Node {
    enum class Type { table, array, text, integer, real, boolean };

    Type type = Type::table;
    std::string key;  // in its table
    int line = 0;     // 0 if it comes from the command line
    int axis = -1;    // the sweep axis that supplies its value

    std::string text;
    std::int64_t integer = 0;  // a boolean is 0 or 1
    double real = 0;
    std::vector<Node> items;  // of a table or an array

    static Node of_text(std::string text);
    static Node of_integer(std::int64_t value);
    static Node of_real(double value);
    static Node of_boolean(bool value);
    static Node of_array(std::vector<Node> items);

    bool is(Type other) const { return type == other; }
    const Node* find(std::string_view name) const;
    Node* find(std::string_view name);
    /// Replaces the value in its place, or adds it at the end.
    Node& set(std::string_view name, Node value);
    void erase(std::string_view name);
    std::vector<std::string> keys() const;
};

/// Errors start with `name` and the line.
Node parse_document(std::string_view text, const std::string& name);

/// A single TOML value, if the text is one.
std::optional<Node> parse_value(std::string_view text);

/// TOML that reads back as the same tree, numbers to the bit.
std::string write_document(const Node& root);
std::string write_value(const Node& node);

}  // namespace guardsim
