#include <fmt/format.h>

#include "cli/command.hpp"
#include "scenarios/lists.hpp"
#include "scenarios/shipped_studies.hpp"
#include "scenarios/text_file.hpp"
#include "sim/input_error.hpp"

namespace guardsim {
namespace {

bool is_already_there(const StudyFile& file) {
    std::error_code absent;
    return std::filesystem::file_size(file.name, absent) == file.content.size() &&
           read_bytes(file.name, file.content.size(), "a study") == file.content;
}

void write_study(const ShippedStudy& study) {
    std::vector<StudyFile> wanted;
    for (const StudyFile& file : study.files) {
        // Studies share their data, so an identical log is no obstacle.
        if (!wanted.empty() && is_already_there(file)) continue;
        if (std::filesystem::exists(std::filesystem::symlink_status(file.name))) {
            throw InputError(fmt::format(
                "{}: already exists, so nothing was written; move it, or work in another folder", file.name));
        }
        check_output(file.name, Existing::keep);
        wanted.push_back(file);
    }
    for (const StudyFile& file : wanted) {
        write_whole(file.name, file.content, Existing::keep);
        note(fmt::format("Wrote {}", file.name));
    }
    note(fmt::format("To run it: guardsim run {0}.toml -o {0}.h5", study.name));
}

int example(const Arguments& arguments) {
    const Format format = arguments.format();
    const std::vector<ShippedStudy> studies = shipped_studies();
    Table table{"", {"name", "title"}};
    std::vector<std::string_view> names;
    for (const ShippedStudy& study : studies) {
        table.rows.push_back({study.name, study.title});
        names.emplace_back(study.name);
    }
    if (arguments.has("NAME")) {
        write_study(studies[arguments.choice("NAME", names)]);
    } else {
        print_table(table, format);
    }
    return 0;
}

}  // namespace

Command example_command() {
    return {"example",
            "List the shipped studies, or write one with its data into this folder",
            "guardsim example four-ways",
            {{"NAME", "", "The study to write"}, options::format()},
            example};
}

}  // namespace guardsim
