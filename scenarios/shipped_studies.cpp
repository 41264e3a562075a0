#include "scenarios/shipped_studies.hpp"

#include "scenarios/document.hpp"

namespace guardsim {

std::vector<ShippedStudy> shipped_studies() {
    const std::vector<StudyFile> files{
#include "study_files.inc"
    };
    constexpr std::string_view extension = ".toml";
    std::vector<ShippedStudy> studies;
    for (const StudyFile& file : files) {
        if (!file.name.ends_with(extension)) continue;
        const std::string name(file.name.substr(0, file.name.size() - extension.size()));
        studies.push_back({name, parse_document(file.content, name).find("title")->text, {file}});
        for (const StudyFile& data : files) {
            if (!data.name.ends_with(extension) && file.content.find(data.name) != std::string_view::npos)
                studies.back().files.push_back(data);
        }
    }
    return studies;
}

}  // namespace guardsim
