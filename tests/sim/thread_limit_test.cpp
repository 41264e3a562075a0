#include "sim/study/thread_limit.hpp"

#include <algorithm>

#include "tests/support/catch.hpp"

using namespace guardsim;

TEST_CASE("a CPU quota is rounded up to whole threads, within the machine's") {
    const int machine = processor_count(1e9);
    CHECK(processor_count(0.25) == 1);
    CHECK(processor_count(1) == 1);
    CHECK(processor_count(1.5) == std::min(machine, 2));
    CHECK(machine < 1'000'000);
}
