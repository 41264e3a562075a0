#include "output/process.hpp"

#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <memory>
#include <stdexcept>

namespace guardsim {
namespace {

struct CloseFile {
    void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, CloseFile>;

/// Unnamed files stand in for pipes, so that neither side can block the other.
File scratch_file(std::string_view content = {}) {
    File file(std::tmpfile());
    if (!file ||
        (!content.empty() && std::fwrite(content.data(), 1, content.size(), file.get()) != content.size()) ||
        std::fflush(file.get()) != 0) {
        throw std::runtime_error(
            fmt::format("a temporary file could not be written: {}", std::strerror(errno)));
    }
    std::rewind(file.get());
    return file;
}

std::string content_of(const File& file) {
    std::rewind(file.get());
    std::string text;
    std::array<char, 1 << 14> buffer;
    while (const std::size_t size = std::fread(buffer.data(), 1, buffer.size(), file.get()))
        text.append(buffer.data(), size);
    return text;
}

std::vector<char*> environment_without(const std::vector<std::string_view>& withheld) {
    std::vector<char*> entries;
    for (char** entry = environ; *entry != nullptr; ++entry) {
        const auto starts_entry = [&](std::string_view start) {
            return std::string_view(*entry).starts_with(start);
        };
        if (std::ranges::none_of(withheld, starts_entry)) entries.push_back(*entry);
    }
    entries.push_back(nullptr);
    return entries;
}

}  // namespace

std::optional<ProcessResult> run_process(std::vector<std::string> arguments, std::string_view input,
                                         const std::vector<std::string_view>& withheld) {
    std::signal(SIGCHLD, SIG_DFL);  // if it is inherited as ignored, the child's exit status is thrown away
    const std::array<File, 3> streams{scratch_file(input), scratch_file(), scratch_file()};
    std::vector<char*> pointers(arguments.size() + 1);
    for (std::size_t i = 0; i < arguments.size(); ++i) pointers[i] = arguments[i].data();

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (int i = 0; i < 3; ++i) posix_spawn_file_actions_adddup2(&actions, fileno(streams[i].get()), i);
    pid_t child = 0;
    const int error = posix_spawnp(&child, pointers[0], &actions, nullptr, pointers.data(),
                                   environment_without(withheld).data());
    posix_spawn_file_actions_destroy(&actions);
    if (error == ENOENT || error == ENOTDIR || error == EACCES) return std::nullopt;
    if (error != 0)
        throw std::runtime_error(
            fmt::format("{} could not be started: {}", arguments[0], std::strerror(error)));

    int status = 0;
    while (waitpid(child, &status, 0) < 0) {
        if (errno != EINTR)
            throw std::runtime_error(
                fmt::format("{} could not be waited for: {}", arguments[0], std::strerror(errno)));
    }
    return ProcessResult{WIFEXITED(status) && WEXITSTATUS(status) == 0, content_of(streams[1]),
                         content_of(streams[2])};
}

}  // namespace guardsim
