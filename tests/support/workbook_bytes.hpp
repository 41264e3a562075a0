// Writes small .xlsx files in memory.
#pragma once

#include <zip.h>

#include <cstdio>
#include <map>
#include <string>
#include <utility>
#include <vector>

namespace guardsim::testing {

using Parts = std::map<std::string, std::string>;

inline std::string zipped(const Parts& parts, zip_int32_t method = ZIP_CM_DEFLATE) {
    zip_source_t* const target = zip_source_buffer_create(nullptr, 0, 0, nullptr);
    zip_source_keep(target);
    zip_t* const archive = zip_open_from_source(target, ZIP_TRUNCATE, nullptr);
    for (const auto& [name, content] : parts) {
        zip_source_t* const source = zip_source_buffer(archive, content.data(), content.size(), 0);
        zip_set_file_compression(archive, zip_file_add(archive, name.c_str(), source, 0), method, 1);
    }
    zip_close(archive);
    zip_source_open(target);
    zip_source_seek(target, 0, SEEK_END);
    std::string bytes(zip_source_tell(target), '\0');
    zip_source_seek(target, 0, SEEK_SET);
    zip_source_read(target, bytes.data(), bytes.size());
    zip_source_close(target);
    zip_source_free(target);
    return bytes;
}

/// `sheets` are names with their XML; the first is the part "xl/worksheets/sheet1.xml".
inline Parts workbook_parts(const std::vector<std::pair<std::string, std::string>>& sheets,
                            const std::string& strings = "<sst/>",
                            const std::string& styles = "<styleSheet/>") {
    const auto link = [](const std::string& id, const std::string& type, const std::string& target) {
        return "<Relationship Id='" + id + "' Target='" + target +
               "' Type='http://schemas.openxmlformats.org/officeDocument/2006/relationships/" + type + "'/>";
    };
    Parts parts{{"xl/sharedStrings.xml", strings}, {"xl/styles.xml", styles}};
    std::string links =
        link("strings", "sharedStrings", "/xl/sharedStrings.xml") + link("styles", "styles", "styles.xml");
    std::string list;
    for (std::size_t i = 0; i < sheets.size(); ++i) {
        const std::string id = "sheet" + std::to_string(i + 1);
        parts["xl/worksheets/" + id + ".xml"] = sheets[i].second;
        links += link(id, "worksheet", "worksheets/" + id + ".xml");
        list.append("<sheet name='").append(sheets[i].first).append("' r:id='").append(id).append("'/>");
    }
    parts["_rels/.rels"] =
        "<Relationships>" + link("book", "officeDocument", "xl/workbook.xml") + "</Relationships>";
    parts["xl/workbook.xml"] = "<workbook><sheets>" + list + "</sheets></workbook>";
    parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + links + "</Relationships>";
    return parts;
}

}  // namespace guardsim::testing
