#include "output/files/safe_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <random>
#include <string>
#include <utility>

#include "sim/input_error.hpp"

namespace guardsim {
namespace {

namespace fs = std::filesystem;

/// A link is written through, not replaced.
fs::path resolved(const fs::path& path) {
    std::error_code error;
    const fs::path target = fs::is_symlink(path, error) ? fs::canonical(path, error) : path;
    return target.empty() ? path : target;
}

fs::path folder_of(const fs::path& path) { return path.has_parent_path() ? path.parent_path() : "."; }

std::string temporary_prefix(const fs::path& path) {
    return fmt::format(".{}.partial-", path.filename().string());
}

/// A new file beside the target. Its name is random, because two nodes can have the same process id.
class Temporary {
public:
    explicit Temporary(const fs::path& target)
        : path_(folder_of(target) /
                fmt::format("{}{:08x}", temporary_prefix(target), std::random_device()())),
          descriptor_(open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666)),
          error_(descriptor_ < 0 ? errno : 0) {}
    Temporary(const Temporary&) = delete;
    Temporary& operator=(const Temporary&) = delete;
    ~Temporary() {
        if (descriptor_ >= 0) close(descriptor_);
        unlink(path_.c_str());
    }

    /// The errno of the first step that failed, or 0.
    int error() const { return error_; }

    void fill(std::string_view bytes) {
        while (error_ == 0 && !bytes.empty()) {
            const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
            if (written < 0 && errno != EINTR) error_ = errno;
            if (written > 0) bytes.remove_prefix(written);
        }
        if (error_ == 0 && fsync(descriptor_) != 0 && errno != EINVAL) error_ = errno;
        if (error_ == 0 && close(std::exchange(descriptor_, -1)) != 0) error_ = errno;  // NFS reports late
    }

    void publish(const fs::path& target, Existing existing) {
        if (error_ != 0) return;
        if (existing == Existing::keep) {  // unlike a rename, a link fails if the name is taken
            if (link(path_.c_str(), target.c_str()) == 0) return;
            if (access(target.c_str(), F_OK) == 0) {
                error_ = EEXIST;
                return;
            }
        }
        if (rename(path_.c_str(), target.c_str()) != 0) error_ = errno;
    }

private:
    fs::path path_;
    int descriptor_;
    int error_;
};

InputError already_there(const fs::path& path) {
    return InputError(fmt::format("{}: already exists, and is kept; --force replaces it", path.string()));
}

}  // namespace

void check_output(const fs::path& path, Existing existing) {
    std::error_code error;
    const fs::file_status status = fs::status(path, error);
    if (!path.has_filename() || (fs::exists(status) && !fs::is_regular_file(status))) {
        throw InputError(
            fmt::format("{}: cannot be written: it is not the name of an ordinary file", path.string()));
    }
    if (fs::exists(status) && existing == Existing::keep) throw already_there(path);
    if (const Temporary trial(resolved(path)); trial.error() != 0) {
        throw InputError(
            fmt::format("{}: cannot be written: {}", path.string(), std::strerror(trial.error())));
    }
}

void write_whole(const fs::path& path, std::string_view bytes, Existing existing) {
    const fs::path target = resolved(path);
    int error = ENOENT;
    for (int attempt = 0; attempt < 5 && (error == ENOENT || error == ESTALE);
         ++attempt) {  // see remove_temporaries
        Temporary temporary(target);
        temporary.fill(bytes);
        temporary.publish(target, existing);
        error = temporary.error();
    }
    if (error == EEXIST) throw already_there(path);
    if (error != 0)
        throw std::runtime_error(
            fmt::format("{}: could not be written: {}", path.string(), std::strerror(error)));
}

void remove_temporaries(const fs::path& path) {
    const fs::path target = resolved(path);
    const std::string prefix = temporary_prefix(target);
    std::error_code error;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder_of(target), error)) {
        if (entry.path().filename().string().starts_with(prefix)) fs::remove(entry.path(), error);
    }
}

}  // namespace guardsim
