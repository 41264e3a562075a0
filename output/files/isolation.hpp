// HDF5 trusts its input: on a damaged file it can loop for ever, or write out of bounds. So it reads in a
// child process, which can do neither to us.
#pragma once

#include <cstddef>
#include <functional>
#include <string_view>

namespace guardsim {

using MessageSink = std::function<void(std::string_view)>;

/// What the child may use. Processor time, unlike the clock, does not pass on a busy machine or a slow disk.
struct Allowance {
    double processor_seconds;  // from one message to the next
    std::size_t memory_bytes;  // beyond what the parent holds
};

/// Runs `work` in a child process, and hands each message that it sends to `receive` in this one. Returns
/// false if the child crashed or ran out of time. Its InputError or std::bad_alloc is thrown here.
[[nodiscard]] bool run_isolated(const Allowance& allowance,
                                const std::function<void(const MessageSink& send)>& work,
                                const MessageSink& receive);

}  // namespace guardsim
