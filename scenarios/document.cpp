#include "scenarios/document.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <sstream>
#include <utility>

#include "scenarios/words.hpp"
#include "sim/input_error.hpp"

namespace guardsim {
namespace {

/// The length of the string or comment at the start of `text`.
std::size_t opaque_length(std::string_view text) {
    if (text[0] == '#') return std::min(text.find('\n'), text.size());
    const bool multi_line = text.starts_with(std::string(3, text[0]));
    const std::string_view quote = text.substr(0, multi_line ? 3 : 1);
    for (std::size_t i = quote.size(); i < text.size(); ++i) {
        if (text[i] == '\\' && text[0] == '"') {
            ++i;
        } else if (text[i] == '\n' && !multi_line) {
            return i;
        } else if (text.substr(i).starts_with(quote)) {
            return multi_line ? std::min(text.find_first_not_of(text[0], i), text.size()) : i + 1;
        }
    }
    return text.size();
}

/// toml++ recurses once for each part of a dotted key, so a long one would overflow the stack.
void refuse_deep_nesting(std::string_view text, const std::string& name) {
    constexpr int deepest = 32;
    int brackets = 0;
    int dots = 0;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const char c = text[i];
        if (c == '#' || c == '"' || c == '\'') i += opaque_length(text.substr(i)) - 1;
        if (c == '[' || c == '{') ++brackets;
        if (c == ']' || c == '}') brackets = std::max(brackets - 1, 0);
        dots = c == '\n' || c == ',' || c == '=' ? 0 : dots + (c == '.' ? 1 : 0);
        if (brackets > deepest || dots > deepest) {
            throw InputError(fmt::format("{}:{}: nested deeper than the limit of {} levels", name,
                                         1 + std::ranges::count(text.substr(0, i), '\n'), deepest));
        }
    }
}

Node convert(const toml::node& source) {
    Node node;
    if (const toml::table* table = source.as_table()) {
        std::vector<std::pair<const toml::key*, const toml::node*>> entries;  // toml++ sorts them by name
        for (const auto& [key, value] : *table) entries.emplace_back(&key, &value);
        std::ranges::stable_sort(entries, [](const auto& a, const auto& b) {
            return a.first->source().begin < b.first->source().begin;
        });
        for (const auto& [key, value] : entries) {
            node.items.push_back(convert(*value));
            node.items.back().key = key->str();
        }
    } else if (const toml::array* array = source.as_array()) {
        node.type = Node::Type::array;
        for (const toml::node& item : *array) node.items.push_back(convert(item));
    } else if (source.is_string()) {
        node = Node::of_text(source.as_string()->get());
    } else if (source.is_integer()) {
        node = Node::of_integer(source.as_integer()->get());
    } else if (source.is_floating_point()) {
        node = Node::of_real(source.as_floating_point()->get());
    } else if (source.is_boolean()) {
        node = Node::of_boolean(source.as_boolean()->get());
    } else {
        std::ostringstream date;  // no key takes one, but a title or a label may look like one
        date << toml::toml_formatter(source);
        node = Node::of_text(date.str());
    }
    node.line = static_cast<int>(source.source().begin.line);
    return node;
}

std::string_view line_of(std::string_view text, std::size_t line) {
    for (; line > 1 && text.find('\n') != std::string_view::npos; --line)
        text.remove_prefix(text.find('\n') + 1);
    return text.substr(0, text.find('\n'));
}

std::string write_text(std::string_view text) {
    std::string quoted = "\"";
    for (const char c : text) {
        if (c == '"' || c == '\\') quoted += '\\';
        quoted += static_cast<unsigned char>(c) < ' ' || c == 0x7F
                      ? fmt::format("\\u{:04X}", static_cast<int>(c))
                      : std::string(1, c);
    }
    return quoted + '"';
}

/// A script stays readable, if it can stand between three apostrophes.
std::string write_lines(std::string_view text) {
    const auto is_control = [](unsigned char c) { return (c < ' ' && c != '\n' && c != '\t') || c == 0x7F; };
    if (text.find("'''") != std::string_view::npos || text.ends_with('\'') ||
        std::ranges::any_of(text, is_control))
        return write_text(text);
    return fmt::format("'''\n{}'''", text);
}

std::string write_key(const std::string& key) {
    const bool bare = !key.empty() && std::ranges::all_of(key, [](unsigned char c) {
        return (c < 128 && std::isalnum(c) != 0) || c == '-' || c == '_';
    });
    return bare ? key : write_text(key);
}

/// Tables down to `section_levels` deep get headers of their own, and deeper ones are written inline.
void write_section(const Node& table, const std::string& path, int section_levels, std::string& out) {
    const auto is_section = [&](const Node& item) {
        return section_levels > 0 && item.is(Node::Type::table);
    };
    if (!path.empty() && (table.items.empty() || !std::ranges::all_of(table.items, is_section)))
        out += fmt::format("\n[{}]\n", path);
    for (const Node& item : table.items) {
        if (is_section(item)) continue;
        out += write_key(item.key) + " = ";
        if (item.is(Node::Type::array) && item.items.size() > 1 && item.items[0].is(Node::Type::table)) {
            out += "[\n";
            for (const Node& row : item.items) out += "  " + write_value(row) + ",\n";
            out += "]\n";
        } else if (item.key == "code" && item.is(Node::Type::text)) {
            out += write_lines(item.text) + "\n";
        } else {
            out += write_value(item) + "\n";
        }
    }
    for (const Node& item : table.items) {
        const bool holds_sections = path.empty() && (item.key == "plans" || item.key == "guards");
        if (is_section(item))
            write_section(item, (path.empty() ? "" : path + ".") + write_key(item.key),
                          holds_sections ? 1 : 0, out);
    }
}

Node of_type(Node::Type type) {
    Node node;
    node.type = type;
    return node;
}

}  // namespace

Node Node::of_text(std::string text) {
    Node node = of_type(Type::text);
    node.text = std::move(text);
    return node;
}

Node Node::of_integer(std::int64_t value) {
    Node node = of_type(Type::integer);
    node.integer = value;
    return node;
}

Node Node::of_real(double value) {
    Node node = of_type(Type::real);
    node.real = value;
    return node;
}

Node Node::of_boolean(bool value) {
    Node node = of_type(Type::boolean);
    node.integer = value ? 1 : 0;
    return node;
}

Node Node::of_array(std::vector<Node> items) {
    Node node = of_type(Type::array);
    node.items = std::move(items);
    return node;
}

const Node* Node::find(std::string_view name) const {
    const auto found = std::ranges::find(items, name, &Node::key);
    return is(Type::table) && found != items.end() ? &*found : nullptr;
}

Node* Node::find(std::string_view name) { return const_cast<Node*>(std::as_const(*this).find(name)); }

Node& Node::set(std::string_view name, Node value) {
    value.key = name;
    if (Node* existing = find(name)) return *existing = std::move(value);
    return items.emplace_back(std::move(value));
}

void Node::erase(std::string_view name) {
    std::erase_if(items, [&](const Node& item) { return item.key == name; });
}

std::vector<std::string> Node::keys() const {
    std::vector<std::string> names;
    names.reserve(items.size());
    for (const Node& item : items) names.push_back(item.key);
    return names;
}

Node parse_document(std::string_view text, const std::string& name) {
    refuse_deep_nesting(text, name);
    try {
        return convert(toml::parse(text));
    } catch (const toml::parse_error& error) {
        const std::size_t line = error.source().begin.line;
        const std::string_view source = trimmed(line_of(text, line));
        const bool lacks_quotes = source.find('=') != std::string_view::npos &&
                                  source.find_first_of("\"'") == std::string_view::npos;
        throw InputError(fmt::format(
            "{}:{}: {} is not valid TOML ({}){}", name, line, in_quotes(source), error.description(),
            lacks_quotes ? "; words, and numbers with a unit or a decimal comma, go in straight quotes"
                         : ""));
    }
}

std::optional<Node> parse_value(std::string_view text) {
    try {
        Node root = parse_document(fmt::format("value = {}", text), "");
        if (root.items.size() == 1) return std::move(root.items.front());
    } catch (const InputError&) {
        return std::nullopt;
    }
    return std::nullopt;
}

std::string write_value(const Node& node) {
    switch (node.type) {
        case Node::Type::text: return write_text(node.text);
        case Node::Type::integer: return std::to_string(node.integer);
        case Node::Type::boolean: return node.integer == 1 ? "true" : "false";
        case Node::Type::real: return fmt::format("{}", node.real + 0.0);
        case Node::Type::table:
        case Node::Type::array: break;
    }
    const bool table = node.is(Node::Type::table);
    std::string list;
    for (const Node& item : node.items)
        list += (list.empty() ? "" : ", ") + (table ? write_key(item.key) + " = " : "") + write_value(item);
    return table ? "{ " + list + " }" : "[" + list + "]";
}

std::string write_document(const Node& root) {
    std::string text;
    write_section(root, "", 1, text);
    return text;
}

}  // namespace guardsim
