// oneTBB's headers stay behind this one.
#pragma once

#include <atomic>
#include <cstddef>
#include <functional>

namespace guardsim {

/// Calls `work` for 0 to `count` − 1. If some throw, the exception is that of the lowest index, on any
/// threads. Throws Stopped once `stop`, which may be null, is set.
void for_each_in_parallel(std::size_t count, const std::atomic<bool>* stop,
                          const std::function<void(std::size_t)>& work);

}  // namespace guardsim
