#include "cli/stop_signals.hpp"

namespace guardsim {
namespace {

// A signal handler can reach nothing but globals.
std::atomic<bool> stop_requested = false;
std::atomic<int> stop_signal = 0;

}  // namespace

StopSignals::StopSignals() {
    struct sigaction action {};
    action.sa_handler = [](int signal) {
        stop_signal = signal;
        stop_requested = true;
    };
    action.sa_flags = SA_RESTART;
    for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGXCPU, SIGUSR1, SIGUSR2}) {
        struct sigaction& earlier = earlier_[signal];
        sigaction(signal, nullptr, &earlier);
        const bool stays_ignored = earlier.sa_handler == SIG_IGN && signal != SIGINT && signal != SIGTERM;
        if (!stays_ignored) sigaction(signal, &action, nullptr);  // nohup ignores SIGHUP
    }
}

StopSignals::~StopSignals() {
    for (const auto& [signal, earlier] : earlier_) sigaction(signal, &earlier, nullptr);
}

const std::atomic<bool>& StopSignals::requested() { return stop_requested; }

int StopSignals::exit_status() { return 128 + stop_signal; }

}  // namespace guardsim
