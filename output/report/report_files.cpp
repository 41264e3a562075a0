#include "output/report/report_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>

#include "output/report/gnuplot.hpp"
#include "sim/input_error.hpp"

namespace guardsim::report {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view svg_mark = "<!-- A figure of a guardsim report -->\n";
constexpr std::string_view pdf_mark = "% A figure of a guardsim report\n";

struct File {
    fs::path path;
    std::string_view mark;
    std::string bytes;
};

/// A mark lies near the start, or in a PDF near the end.
bool bears(const fs::path& path, std::string_view mark) {
    std::error_code error;
    if (!fs::is_regular_file(path, error)) return false;
    std::string part(std::min<std::uintmax_t>(fs::file_size(path, error), 256), '\0');
    std::ifstream file(path, std::ios::binary);
    if (mark == pdf_mark) file.seekg(-std::ssize(part), std::ios::end);
    file.read(part.data(), std::ssize(part));
    return part.find(mark) != std::string::npos;
}

Existing checked(const fs::path& path, std::string_view mark, const Destination& destination) {
    if (std::error_code absent; fs::equivalent(path, destination.input, absent)) {
        throw InputError(
            fmt::format("{}: is what the report is made from, and cannot be its output too", path.string()));
    }
    const Existing existing = bears(path, mark) ? Existing::replace : destination.other_files;
    check_output(path, existing);
    return existing;
}

/// The comment goes after the last object, where it moves none of the offsets that a PDF holds.
std::string marked_pdf(std::string pdf) {
    return pdf.insert(std::min(pdf.rfind("startxref"), pdf.size()), pdf_mark);
}

}  // namespace

void check_destination(const Destination& destination) {
    checked(destination.page, generator_tag, destination);
}

void write_report(const Page& page, const Destination& destination) {
    std::vector<File> files;
    if (const auto& folder = destination.figures) {
        for (const auto& [chart, svg] : page.drawings()) {
            files.push_back(
                {*folder / (chart.name + ".svg"), svg_mark,
                 fmt::format("<?xml version=\"1.0\" encoding=\"utf-8\"?>\n{}{}\n", svg_mark, svg)});
            files.push_back(
                {*folder / (chart.name + ".pdf"), pdf_mark, marked_pdf(draw(chart, Medium::pdf))});
        }
        std::error_code error;
        fs::create_directories(*folder, error);
        if (error) {
            throw InputError(
                fmt::format("{}: cannot be the figures' folder: {}", folder->string(), error.message()));
        }
    }
    files.push_back({destination.page, generator_tag, page.html()});
    std::vector<Existing> existing(files.size());
    std::ranges::transform(files, existing.begin(),
                           [&](const File& file) { return checked(file.path, file.mark, destination); });
    for (std::size_t i = 0; i < files.size(); ++i) write_whole(files[i].path, files[i].bytes, existing[i]);
}

}  // namespace guardsim::report
