#include "scenarios/key_paths.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "scenarios/text_file.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"
#include "sim/study/axis.hpp"

namespace guardsim {
namespace {

std::vector<std::string> split_key(std::string_view key) {
    std::vector<std::string> parts(1);
    for (const char c : key) {
        if (c == '.') {
            parts.emplace_back();
        } else {
            parts.back() += c;
        }
    }
    if (parts.size() > 5 || std::ranges::find(parts, "") != parts.end())
        throw InputError("this is not a key");
    return parts;
}

void set_line(Node& node, int line) {
    node.line = line;
    for (Node& item : node.items) set_line(item, line);
}

Node value_for(std::string_view key, std::string_view text) {
    std::optional<Node> value = parse_value(text);
    const bool free_text =
        key == "title" || key == "unit" || key.ends_with(".label") || key.ends_with(".code");
    if (!value || (free_text && !value->is(Node::Type::text))) value = Node::of_text(std::string(text));
    set_line(*value, 0);
    return *value;
}

void drop_axes_of(Node& root, const std::vector<std::string>& keys) {
    Node* sweep = root.find("sweep");
    if (sweep == nullptr) return;
    for (const std::string& axis : sweep->keys()) {
        std::vector<std::string> swept;
        try {
            swept = expand_key(root, axis);
        } catch (const InputError&) {
            continue;  // the sweep reports this, with its line
        }
        const auto is_set = [&](const std::string& key) {
            return std::ranges::count(keys, key) + std::ranges::count(keys, synonym_path(key)) > 0;
        };
        if (std::ranges::all_of(swept, is_set)) {
            sweep->erase(axis);
        } else if (std::ranges::any_of(swept, is_set)) {
            throw InputError(fmt::format("the sweep over {} would override it; set that key instead", axis));
        }
    }
    if (sweep->is(Node::Type::table) && sweep->items.empty()) root.erase("sweep");
}

}  // namespace

std::vector<std::string> expand_key(const Node& root, std::string_view key) {
    const std::vector<std::string> parts = split_key(key);
    if (parts.size() < 3 || (parts[0] != "plans" && parts[0] != "guards")) return {std::string(key)};
    const Node none;
    const Node& family = root.find(parts[0]) != nullptr ? *root.find(parts[0]) : none;
    const std::string_view noun = parts[0] == "plans" ? "plan" : "guard";
    if (parts[1] != "*") {
        if (family.find(parts[1]) != nullptr) return {std::string(key)};
        throw InputError(fmt::format("there is no {} {}; {}", noun, in_quotes(parts[1]),
                                     suggestion(parts[1], family.keys())));
    }
    std::vector<std::string> keys;
    std::vector<std::string> known;
    for (const Node& member : family.items) {
        const std::string_view synonym = synonym_of(parts[2]);
        const Node* found = member.find(parts[2]);
        if (found != nullptr && parts.size() > 3) found = found->find(parts[3]);
        if (found != nullptr || (!synonym.empty() && member.find(synonym) != nullptr))
            keys.push_back(parts[0] + "." + member.key + std::string(key.substr(parts[0].size() + 2)));
        for (const Node& item : member.items) known.push_back(item.key);
    }
    if (keys.empty()) {
        const std::string near = parts.size() > 3 ? "" : nearest_word(parts[2], known);
        throw InputError(fmt::format("no {} has the key {}{}", noun,
                                     in_quotes(key.substr(parts[0].size() + 3)),
                                     near.empty() ? "" : "; did you mean " + in_quotes(near) + "?"));
    }
    return keys;
}

const Node* find_key(const Node& root, std::string_view key) {
    const Node* node = &root;
    for (const std::string& part : split_key(key)) node = node != nullptr ? node->find(part) : nullptr;
    return node;
}

void set_key(Node& root, std::string_view key, Node value) {
    const std::vector<std::string> parts = split_key(key);
    Node* table = &root;
    for (std::size_t i = 0; i + 1 < parts.size(); ++i) {
        if (table->find(parts[i]) == nullptr) table->set(parts[i], Node()).line = value.line;
        table = table->find(parts[i]);
        if (!table->is(Node::Type::table))
            throw InputError(fmt::format("{} is not a table", in_quotes(parts[i])));
    }
    if (!synonym_path(key).empty()) table->erase(synonym_of(parts.back()));
    table->set(parts.back(), std::move(value));
}

void apply_setting(Node& root, std::string_view setting, const std::string& file) {
    try {
        const std::string text = decode_text(setting, "the setting");
        const std::size_t equals = text.find('=');
        if (equals == std::string::npos) throw InputError("it must have the form KEY=VALUE");
        std::string key(trimmed(std::string_view(text).substr(0, equals)));
        std::erase(key, '"');
        const Node value = value_for(key, trimmed(std::string_view(text).substr(equals + 1)));

        constexpr std::string_view sweep = "sweep.";
        if (key.starts_with(sweep)) {
            if (root.find("sweep") == nullptr) root.set("sweep", Node());
            if (const std::string other = synonym_path(key.substr(sweep.size())); !other.empty())
                root.find("sweep")->erase(other);
            root.find("sweep")->set(key.substr(sweep.size()), value);
            return;
        }
        const std::vector<std::string> keys = expand_key(root, key);
        drop_axes_of(root, keys);
        for (const std::string& plain : keys) set_key(root, plain, value);
    } catch (const InputError& error) {
        throw InputError(fmt::format("{}: --set {}: {}", file, in_quotes(setting), error.what()));
    }
}

}  // namespace guardsim
