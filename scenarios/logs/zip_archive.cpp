#include <fmt/format.h>
#include <zip.h>

#include <array>

#include "scenarios/logs/package.hpp"
#include "scenarios/logs/workbook.hpp"
#include "sim/input_error.hpp"
#include "sim/size_limits.hpp"

namespace guardsim::logs {
namespace {

void add_within_limit(std::size_t& total, zip_uint64_t bytes) {
    if (bytes > size_limit::log_bytes - total) {
        throw InputError(fmt::format("larger than the limit of {} MB unpacked for a workbook",
                                     size_limit::log_bytes / 1'000'000));
    }
    total += bytes;
}

zip_t* open_archive(std::string_view bytes) {
    zip_source_t* const source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
    zip_t* const archive = source != nullptr ? zip_open_from_source(source, ZIP_RDONLY, nullptr) : nullptr;
    if (archive == nullptr) {
        zip_source_free(source);
        refuse_damaged_workbook("it is cut short, or not a zip archive");
    }
    return archive;
}

}  // namespace

ZipArchive::ZipArchive(std::string_view bytes) : archive_(open_archive(bytes), zip_discard) {
    std::size_t claimed = 0;
    for (zip_int64_t index = 0; index < zip_get_num_entries(archive_.get(), 0); ++index) {
        zip_stat_t entry;
        if (zip_stat_index(archive_.get(), index, 0, &entry) == 0) add_within_limit(claimed, entry.size);
    }
}

std::optional<std::string> ZipArchive::read(const std::string& name) {
    zip_int64_t index = zip_name_locate(archive_.get(), name.c_str(), 0);
    if (index < 0) index = zip_name_locate(archive_.get(), name.c_str(), ZIP_FL_NOCASE);
    if (index < 0) return std::nullopt;
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(zip_fopen_index(archive_.get(), index, 0),
                                                                 zip_fclose);
    if (!file) refuse_damaged_workbook(zip_strerror(archive_.get()));
    std::string part;
    if (zip_stat_t entry; zip_stat_index(archive_.get(), index, 0, &entry) == 0) part.reserve(entry.size);
    std::array<char, 1 << 14> buffer;
    while (const zip_int64_t size = zip_fread(file.get(), buffer.data(), buffer.size())) {
        if (size < 0) refuse_damaged_workbook(zip_file_strerror(file.get()));
        add_within_limit(unpacked_, size);
        part.append(buffer.data(), size);
    }
    return part;
}

}  // namespace guardsim::logs
