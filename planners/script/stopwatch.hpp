// Processor time, cheap enough to ask for at every shot.
#pragma once

#include <ctime>
#include <utility>

namespace guardsim::script {

/// The thread's clock costs a system call, so it is read only once the coarse clock has ticked, every few
/// milliseconds. A lap is charged the ticks that fall within it, which over many laps adds up to their
/// length.
class Stopwatch {
public:
    /// Seconds since the last call.
    double lap() {
        const double last_tick = std::exchange(tick_, seconds_on(CLOCK_MONOTONIC_COARSE));
        if (tick_ == last_tick) return 0;
        const double before = std::exchange(worked_, seconds_on(CLOCK_THREAD_CPUTIME_ID));
        return worked_ - before;
    }

private:
    static double seconds_on(clockid_t clock) {
        timespec now{};
        clock_gettime(clock, &now);
        return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
    }

    double tick_ = 0;
    double worked_ = seconds_on(CLOCK_THREAD_CPUTIME_ID);
};

}  // namespace guardsim::script
