#include "sim/study/thread_limit.hpp"

#include <malloc.h>
#include <pthread.h>
#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <vector>

namespace guardsim {
namespace {

/// The results may take 80% of the address space. The workers get 10%, and the C library's heaps 5%.
int workers_that_fit(int wanted, double address_space, std::size_t stack_bytes) {
    if (std::isinf(address_space)) return wanted;
#ifdef M_ARENA_MAX
    constexpr double heap_bytes = 64 << 20;  // glibc reserves this for each thread, if it may
    mallopt(M_ARENA_MAX, 1 + static_cast<int>(std::min<double>(0.05 * address_space / heap_bytes, wanted)));
#endif
    constexpr double working_bytes = 4 << 20;
    return static_cast<int>(
        std::min<double>(0.1 * address_space / (static_cast<double>(stack_bytes) + working_bytes), wanted));
}

/// Only a trial tells, since the limits on processes count those of other programs too.
int workers_that_start(int wanted, std::size_t stack_bytes) {
    constexpr int spare = 4;  // for child processes, and for trial threads that the kernel is slow to clear
    if (wanted == 0) return 0;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, stack_bytes);
    const auto wait = [](void* gate) -> void* {
        const std::lock_guard passing(*static_cast<std::mutex*>(gate));
        return nullptr;
    };
    std::vector<pthread_t> threads(wanted + spare);
    int started = 0;
    std::mutex gate;
    gate.lock();
    while (started < wanted + spare && pthread_create(&threads[started], &attributes, wait, &gate) == 0)
        ++started;
    gate.unlock();
    for (int i = 0; i < started; ++i) pthread_join(threads[i], nullptr);
    pthread_attr_destroy(&attributes);
    return std::max(started - spare, 0);
}

int usable_threads(int wanted, double address_space) {
    const std::size_t stack_bytes = tbb::global_control::active_value(tbb::global_control::thread_stack_size);
    return 1 + workers_that_start(workers_that_fit(wanted - 1, address_space, stack_bytes), stack_bytes);
}

}  // namespace

int processor_count(double quota) {
    return static_cast<int>(std::min<double>(tbb::this_task_arena::max_concurrency(), std::ceil(quota)));
}

struct ThreadLimit::Control : tbb::global_control {
    explicit Control(int threads) : global_control(max_allowed_parallelism, threads) {}
};

ThreadLimit::ThreadLimit(int wanted, double address_space)
    : threads_(usable_threads(wanted, address_space)), control_(std::make_unique<Control>(threads_)) {}

ThreadLimit::~ThreadLimit() = default;

}  // namespace guardsim
