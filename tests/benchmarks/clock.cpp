// Prints the processor's cycles a second, from a chain of additions that take one cycle each.
#include <algorithm>
#include <chrono>
#include <cstdio>

int main() {
    constexpr long additions = 10'000'000;
    double fastest = 0;
    for (int round = 0; round < 30; ++round) {
        const auto start = std::chrono::steady_clock::now();
        unsigned long sum = 1;
#pragma GCC unroll 16
        for (long i = 0; i < additions; ++i) {
            sum += sum;
            asm volatile("" : "+r"(sum));  // the compiler must not fold the chain
        }
        const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
        fastest = std::max(fastest, additions / elapsed.count());
    }
    std::printf("%.0f\n", fastest);
}
