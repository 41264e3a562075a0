#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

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

[[noreturn]] void refuse_damaged_workbook(std::string_view cause);

}  // namespace guardsim::logs
