#include "output/files/safe_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <optional>
#include <random>
#include <string>
#include <utility>

#include "sim/input_error.hpp"

namespace guardsim {
namespace {

namespace fs = std::filesystem;

fs::path folder_of(const fs::path& path) { return path.has_parent_path() ? path.parent_path() : "."; }

/// A link is written through, not replaced, even if its target does not exist yet.
fs::path resolved(fs::path path) {
    constexpr int most_links = 40;  // as Linux has it; check_output refuses a loop
    std::error_code error;
    for (int links = 0; links < most_links; ++links) {
        const fs::path target = fs::read_symlink(path, error);
        if (error) break;
        path = folder_of(path) / target;  // an absolute target stands alone
    }
    return path;
}

/// Who may read and write a file.
class Access {
public:
    /// Nothing if there is no such file.
    static std::optional<Access> of(const fs::path& path) {
        Access access;
        if (stat(path.c_str(), &access.status_) != 0) return std::nullopt;
        const ssize_t size = getxattr(path.c_str(), list_name, access.list_.data(), access.list_.size());
        access.list_.resize(size > 0 ? size : 0);
        return access;
    }

    /// As far as we are allowed to, and the file system can.
    void give_to(int descriptor) const {
        mode_t mode = status_.st_mode & 0777;
        if (fchown(descriptor, status_.st_uid, status_.st_gid) != 0 &&
            fchown(descriptor, static_cast<uid_t>(-1), status_.st_gid) != 0)
            mode &= 0707 | (mode << 3);  // our group gets no more than everyone had
        if (list_.empty()) {
            fremovexattr(descriptor, list_name);  // the folder's default
        } else {
            fsetxattr(descriptor, list_name, list_.data(), list_.size(), 0);
        }
        fchmod(descriptor, mode);
    }

private:
    static constexpr const char* list_name = "system.posix_acl_access";
    struct stat status_ {};
    std::string list_ = std::string(1 << 16, '\0');  // the access control list
};

/// A new name outlasts a power cut only once its folder is synced. Returns an errno, or 0.
int sync_folder(const fs::path& folder) {
    const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0) return 0;  // a folder may allow writing and not reading
    const int error = fsync(descriptor) == 0 ? 0 : errno;
    close(descriptor);
    return error == EINVAL || error == ENOTSUP || error == EBADF ? 0 : error;  // some file systems cannot
}

std::string temporary_prefix(const fs::path& path) {
    return fmt::format(".{}.partial-", path.filename().string());
}

/// A new file beside the target. Its name is random, because two nodes can have the same process id.
class Temporary {
public:
    explicit Temporary(const fs::path& target, const std::optional<Access>& access = {})
        : path_(folder_of(target) /
                fmt::format("{}{:08x}", temporary_prefix(target), std::random_device()())),
          descriptor_(open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, access ? 0600 : 0666)),
          error_(descriptor_ < 0 ? errno : 0) {
        if (access && error_ == 0) access->give_to(descriptor_);
    }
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
    if (!fs::status_known(status))  // such as a loop of links
        throw InputError(fmt::format("{}: cannot be written: {}", path.string(), error.message()));
    if (!resolved(path).has_filename() || (fs::exists(status) && !fs::is_regular_file(status))) {
        throw InputError(
            fmt::format("{}: cannot be written: it is not the name of an ordinary file", path.string()));
    }
    if (fs::exists(status) && existing == Existing::keep) throw already_there(path);
    if (const Temporary trial(resolved(path)); trial.error() != 0) {
        throw InputError(
            fmt::format("{}: cannot be written: {}", path.string(), std::strerror(trial.error())));
    }
}

void write_whole(const fs::path& path, std::string_view bytes, Existing existing, const fs::path& model) {
    const fs::path target = resolved(path);
    const std::optional<Access> access = Access::of(model.empty() ? target : model);
    int error = ENOENT;
    for (int attempt = 0; attempt < 5 && (error == ENOENT || error == ESTALE);
         ++attempt) {  // see remove_temporaries
        Temporary temporary(target, access);
        temporary.fill(bytes);
        temporary.publish(target, existing);
        error = temporary.error();
    }
    if (error == EEXIST) throw already_there(path);
    if (error == 0) error = sync_folder(folder_of(target));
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
