#pragma once

#include <atomic>
#include <csignal>
#include <map>

namespace guardsim {

/// While it lives, the signals by which a user, a lost terminal or a scheduler ends a run ask it to stop.
class StopSignals {
public:
    StopSignals();
    StopSignals(const StopSignals&) = delete;
    StopSignals& operator=(const StopSignals&) = delete;
    ~StopSignals();

    static const std::atomic<bool>& requested();
    /// That of a program which the signal had ended.
    static int exit_status();

private:
    std::map<int, struct sigaction> earlier_;
};

}  // namespace guardsim
