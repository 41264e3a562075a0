#include "sim/study/parallel.hpp"

#include <tbb/parallel_for.h>

#include <exception>
#include <mutex>

#include "sim/engine/laboratory.hpp"

namespace guardsim {

void for_each_in_parallel(std::size_t count, const std::atomic<bool>* stop,
                          const std::function<void(std::size_t)>& work) {
    std::mutex mutex;
    std::atomic<std::size_t> first_failed = count;
    std::exception_ptr failure;
    tbb::parallel_for(std::size_t{0}, count, [&](std::size_t index) {
        if (index > first_failed) return;
        try {
            if (stop != nullptr && *stop) throw Stopped();
            work(index);
        } catch (...) {
            const std::scoped_lock lock(mutex);
            if (index > first_failed) return;
            first_failed = index;
            failure = std::current_exception();
        }
    });
    if (failure) std::rethrow_exception(failure);
}

}  // namespace guardsim
