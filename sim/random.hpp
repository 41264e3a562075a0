// PCG streams, keyed by seed, replication and purpose and by nothing else.
#pragma once

#include <cstdint>
#include <pcg_random.hpp>
#include <string_view>

#include "sim/statistics.hpp"

namespace guardsim {

/// The finaliser of SplitMix64: a bijection in which every input bit reaches every output bit.
constexpr std::uint64_t mix_bits(std::uint64_t x) {
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
    x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
    return x ^ (x >> 31);
}

constexpr std::uint64_t hash_text(std::string_view text, std::uint64_t hash = 0) {
    for (const char c : text) hash = mix_bits(hash + 0x9E3779B97F4A7C15) ^ static_cast<unsigned char>(c);
    return mix_bits(hash + text.size());
}

/// The part of a stream's key that all replications share. `owner` tells apart the guards.
constexpr std::uint64_t stream_key(std::uint64_t seed, std::string_view purpose,
                                   std::string_view owner = {}) {
    return hash_text(owner, hash_text(purpose, seed));
}

class Stream {
public:
    Stream() = default;
    Stream(std::uint64_t key, std::int64_t replication) {
        const std::uint64_t state =
            mix_bits(key + 0x9E3779B97F4A7C15 * static_cast<std::uint64_t>(replication));
        generator_ = Generator(state, mix_bits(state ^ key));
    }

    /// In (0, 1).
    double open_uniform() { return static_cast<double>((generator_() >> 11) | 1) * 0x1p-53; }
    double normal() { return normal_quantile(open_uniform()); }

    /// Taken apart, for the vector kernel, and put together again.
    static Stream resumed(std::uint64_t state, std::uint64_t increment) {
        Stream stream;
        stream.generator_.set_stream(increment >> 1);
        stream.generator_.state() = state;
        return stream;
    }
    std::uint64_t state() const { return generator_.state(); }
    std::uint64_t increment() const { return generator_.increment(); }

private:
    // PCG's RXS-M-XS with 64 bits of state. Its name warns against use in cryptography.
    struct Generator : pcg64_once_insecure {
        using engine::engine;
        std::uint64_t& state() { return state_; }
        std::uint64_t state() const { return state_; }
        std::uint64_t increment() const { return engine::increment(); }
    };

    Generator generator_;
};

}  // namespace guardsim
