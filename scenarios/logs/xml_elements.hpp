// XML an element at a time: the tree of a whole worksheet can take 20 times the size of its text.
#pragma once

#include <pugixml.hpp>

#include <functional>
#include <string_view>

namespace guardsim::logs {

/// Visits the outermost elements of this name. All names here are without their namespace prefix.
void for_each_element(std::string_view xml, std::string_view name,
                      const std::function<void(pugi::xml_node)>& visit);

bool is_named(pugi::xml_node node, std::string_view name);
pugi::xml_node child_named(pugi::xml_node node, std::string_view name);

/// Empty if there is no such attribute.
std::string_view attribute_named(pugi::xml_node node, std::string_view name);

}  // namespace guardsim::logs
