// What an .xlsx file is made of: a zip archive of XML parts.
#pragma once

#include <pugixml.hpp>

#include <functional>
#include <memory>
#include <optional>
#include <string>

struct zip;

namespace guardsim::logs {

/// The parts of a workbook. It never unpacks more than the size limit, whatever its directory claims.
class ZipArchive {
public:
    /// `bytes` must outlive the archive.
    explicit ZipArchive(std::string_view bytes);

    std::optional<std::string> read(const std::string& name);

private:
    std::unique_ptr<zip, void (*)(zip*)> archive_;
    std::size_t unpacked_ = 0;
};

/// Visits the outermost elements of this name, one at a time: the tree of a whole worksheet can take 20
/// times the size of its text. All names here are without their namespace prefix.
void for_each_element(std::string_view xml, std::string_view name,
                      const std::function<void(pugi::xml_node)>& visit);

bool is_named(pugi::xml_node node, std::string_view name);
pugi::xml_node child_named(pugi::xml_node node, std::string_view name);

/// Empty if there is no such attribute.
std::string_view attribute_named(pugi::xml_node node, std::string_view name);

}  // namespace guardsim::logs
