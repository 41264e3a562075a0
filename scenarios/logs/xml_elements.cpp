#include <algorithm>

#include "scenarios/logs/package.hpp"
#include "scenarios/logs/workbook.hpp"

namespace guardsim::logs {
namespace {

std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

/// The length of the tag, comment or declaration at the start of the text.
std::size_t markup_length(std::string_view xml) {
    const std::string_view closer = xml.starts_with("<!--")        ? "-->"
                                    : xml.starts_with("<![CDATA[") ? "]]>"
                                                                   : "";
    if (closer.empty()) {
        for (std::size_t i = 1; i < xml.size(); ++i) {
            if (xml[i] == '>') return i + 1;
            if (xml[i] == '"' || xml[i] == '\'') i = std::min(xml.find(xml[i], i + 1), xml.size());
        }
    } else if (const std::size_t end = xml.find(closer); end != std::string_view::npos) {
        return end + closer.size();
    }
    refuse_damaged_workbook("its XML is cut short");
}

pugi::xml_node parse(pugi::xml_document& document, std::string_view element) {
    constexpr std::size_t largest = 20'000'000;
    if (element.size() > largest)
        refuse_damaged_workbook("one row or text is larger than the limit of 20 MB");
    const pugi::xml_parse_result result =
        document.load_buffer(element.data(), element.size(),
                             pugi::parse_default | pugi::parse_ws_pcdata_single, pugi::encoding_utf8);
    if (!result) refuse_damaged_workbook(result.description());
    return document.document_element();
}

}  // namespace

void for_each_element(std::string_view xml, std::string_view name,
                      const std::function<void(pugi::xml_node)>& visit) {
    pugi::xml_document document;
    std::ptrdiff_t depth = 0;
    std::ptrdiff_t element_depth = 0;
    std::size_t element_start = std::string_view::npos;
    for (std::size_t at = xml.find('<'); at != std::string_view::npos; at = xml.find('<', at)) {
        const std::string_view tag = xml.substr(at, markup_length(xml.substr(at)));
        const bool closes = tag[1] == '/';
        const bool opens = !closes && tag[1] != '!' && tag[1] != '?';
        if (opens && element_start == std::string_view::npos &&
            local_name(tag.substr(1, tag.find_first_of(" \t\r\n/>") - 1)) == name) {
            element_start = at;
            element_depth = depth;
        }
        if (opens && !tag.ends_with("/>")) ++depth;
        if (closes) --depth;
        at += tag.size();
        if (element_start != std::string_view::npos && depth == element_depth) {
            visit(parse(document, xml.substr(element_start, at - element_start)));
            element_start = std::string_view::npos;
        }
    }
    if (depth != 0) refuse_damaged_workbook("its XML is cut short");
}

bool is_named(pugi::xml_node node, std::string_view name) { return local_name(node.name()) == name; }

pugi::xml_node child_named(pugi::xml_node node, std::string_view name) {
    return node.find_child([&](pugi::xml_node child) { return is_named(child, name); });
}

std::string_view attribute_named(pugi::xml_node node, std::string_view name) {
    return node
        .find_attribute([&](pugi::xml_attribute attribute) { return local_name(attribute.name()) == name; })
        .value();
}

}  // namespace guardsim::logs
