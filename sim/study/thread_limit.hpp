// oneTBB aborts the program if one of its threads cannot start, and it knows nothing of CPU quotas.
#pragma once

#include <memory>

namespace guardsim {

/// The processors that this process may run on, or as many as keep a quota of `quota` processors busy.
int processor_count(double quota);

/// While it lives, all parallel work uses at most `threads()`.
class ThreadLimit {
public:
    /// Takes fewer than `wanted` if the limits on processes, or on `address_space` in bytes, leave no room.
    ThreadLimit(int wanted, double address_space);
    ~ThreadLimit();

    int threads() const { return threads_; }

private:
    struct Control;
    int threads_;
    std::unique_ptr<Control> control_;
};

}  // namespace guardsim
