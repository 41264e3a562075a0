#include "output/files/isolation.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdint>
#include <cstdio>
#include <fstream>
#include <string>
#include <system_error>

#include "sim/input_error.hpp"

namespace guardsim {
namespace {

/// What precedes each text in the pipe.
struct Frame {
    enum class Kind : std::uint64_t { message, finished, input_error, out_of_memory };
    Kind kind;
    std::uint64_t size;
};

[[noreturn]] void throw_system_error() {
    throw std::system_error(errno, std::generic_category(),
                            "a process to read the file could not be started");
}

/// A crash leaves no core file, and no message of the C library's.
void prepare_to_die_quietly() {
    prctl(PR_SET_DUMPABLE, 0);
    dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
}

void limit_memory(std::size_t more_bytes) {
    rlim_t pages = 0;
    rlimit limit{};
    if (!(std::ifstream("/proc/self/statm") >> pages) || getrlimit(RLIMIT_AS, &limit) != 0) return;
    limit.rlim_cur = std::min<rlim_t>(limit.rlim_cur, pages * sysconf(_SC_PAGESIZE) + more_bytes);
    setrlimit(RLIMIT_AS, &limit);
}

/// The timer's signal must end the process, whatever was inherited.
void make_timer_fatal() {
    std::signal(SIGVTALRM, SIG_DFL);
    sigset_t timer;
    sigemptyset(&timer);
    sigaddset(&timer, SIGVTALRM);
    sigprocmask(SIG_UNBLOCK, &timer, nullptr);
}

void restart_timer(double seconds) {
    const auto microseconds = static_cast<long>(seconds * 1e6);
    const itimerval timer{.it_interval = {},
                          .it_value = {microseconds / 1'000'000, microseconds % 1'000'000}};
    setitimer(ITIMER_VIRTUAL, &timer, nullptr);
}

/// No exception and no exit handler may run on into the parent's code.
[[noreturn]] void be_child(int descriptor, const Allowance& allowance,
                           const std::function<void(const MessageSink&)>& work) noexcept {
    // Above the standard streams, in case the program was started without them.
    std::FILE* const pipe = fdopen(fcntl(descriptor, F_DUPFD, STDERR_FILENO + 1), "w");
    if (pipe == nullptr) _exit(1);
    const auto send = [&](Frame::Kind kind, std::string_view text) {
        const Frame frame{kind, text.size()};
        std::fwrite(&frame, sizeof frame, 1, pipe);
        std::fwrite(text.data(), 1, text.size(), pipe);
        if (std::ferror(pipe) != 0) _exit(1);
        restart_timer(allowance.processor_seconds);
    };
    try {
        prepare_to_die_quietly();
        limit_memory(allowance.memory_bytes);
        make_timer_fatal();
        restart_timer(allowance.processor_seconds);
        work([&](std::string_view message) { send(Frame::Kind::message, message); });
        send(Frame::Kind::finished, "");
    } catch (const InputError& error) {
        send(Frame::Kind::input_error, error.what());
    } catch (const std::bad_alloc&) {
        send(Frame::Kind::out_of_memory, "");
    }
    std::fflush(pipe);
    _exit(0);
}

/// The parent's hold on the child, which ends with it.
class Child {
public:
    Child(const Allowance& allowance, const std::function<void(const MessageSink&)>& work) {
        std::array<int, 2> ends{};
        if (pipe2(ends.data(), O_CLOEXEC) != 0) throw_system_error();
        id_ = fork();
        if (id_ == 0) {
            close(ends[0]);
            be_child(ends[1], allowance, work);
        }
        close(ends[1]);
        if (id_ > 0) pipe_ = fdopen(ends[0], "r");
        if (pipe_ == nullptr) {
            close(ends[0]);
            throw_system_error();
        }
    }
    Child(const Child&) = delete;
    Child& operator=(const Child&) = delete;
    ~Child() {
        std::fclose(pipe_);  // a child that is still at work ends at its next message
        while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
        }
    }

    bool read(void* data, std::size_t size) { return std::fread(data, 1, size, pipe_) == size; }

private:
    pid_t id_ = -1;
    std::FILE* pipe_ = nullptr;
};

}  // namespace

bool run_isolated(const Allowance& allowance, const std::function<void(const MessageSink&)>& work,
                  const MessageSink& receive) {
    Child child(allowance, work);
    std::string text;
    for (Frame frame{}; child.read(&frame, sizeof frame) && frame.size <= allowance.memory_bytes;) {
        text.resize(frame.size);
        if (!child.read(text.data(), text.size())) break;
        switch (frame.kind) {
            case Frame::Kind::message: receive(text); break;
            case Frame::Kind::finished: return true;
            case Frame::Kind::input_error: throw InputError(text);
            case Frame::Kind::out_of_memory: throw std::bad_alloc();
        }
    }
    return false;
}

}  // namespace guardsim
