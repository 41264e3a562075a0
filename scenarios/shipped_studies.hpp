#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace guardsim {

struct StudyFile {
    std::string_view name;
    std::string_view content;
};

struct ShippedStudy {
    std::string name;
    std::string title;
    std::vector<StudyFile> files;  // its scenario, and then the shot logs that the scenario mentions
};

std::vector<ShippedStudy> shipped_studies();

}  // namespace guardsim
