// Dotted keys, such as "guard.sd" and "plans.*.shots", for sweeps and for --set.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "scenarios/document.hpp"

namespace guardsim {

/// The plain keys that `key` stands for: itself, or for a `*` one for each plan or guard that has the key.
/// Throws an InputError, without a place, if it names no plan or guard of the file.
std::vector<std::string> expand_key(const Node& root, std::string_view key);

/// Null if the plain key is absent.
const Node* find_key(const Node& root, std::string_view key);

/// Sets a plain key in place of any other spelling of it, and makes the tables on its way.
void set_key(Node& root, std::string_view key, Node value);

/// Applies KEY=VALUE. Setting a swept key takes its axis out of the sweep.
void apply_setting(Node& root, std::string_view setting, const std::string& file);

}  // namespace guardsim
