// A compact, portable encoding for tallies that are saved and read again.
#pragma once

#include <bit>
#include <cstdint>
#include <string>
#include <string_view>

#include "sim/input_error.hpp"

namespace guardsim {

class ByteWriter {
public:
    explicit ByteWriter(std::string& bytes) : bytes_(bytes) {}

    /// Seven bits a byte, lowest first.
    void count(std::uint64_t value) {
        for (; value >= 0x80; value >>= 7) bytes_.push_back(static_cast<char>(value | 0x80));
        bytes_.push_back(static_cast<char>(value));
    }
    void integer(std::int64_t value) {
        count((static_cast<std::uint64_t>(value) << 1) ^ static_cast<std::uint64_t>(value >> 63));
    }
    void word(std::uint64_t value) {
        for (int i = 0; i < 8; ++i) bytes_.push_back(static_cast<char>(value >> (8 * i)));
    }
    void real(double value) { word(std::bit_cast<std::uint64_t>(value)); }
    void text(std::string_view value) {
        count(value.size());
        bytes_ += value;
    }

private:
    std::string& bytes_;
};

/// Throws an InputError where the bytes run out or a count is out of its range.
class ByteReader {
public:
    explicit ByteReader(std::string_view bytes) : bytes_(bytes) {}

    bool at_end() const { return bytes_.empty(); }

    std::uint64_t count(std::uint64_t most = UINT64_MAX) {
        std::uint64_t value = 0;
        for (int shift = 0; shift < 64; shift += 7) {
            const std::uint64_t byte = next();
            value |= (byte & 0x7F) << shift;
            if (byte < 0x80) break;
        }
        if (value > most) damaged();
        return value;
    }
    std::int64_t integer() {
        const std::uint64_t value = count();
        return static_cast<std::int64_t>((value >> 1) ^ (0 - (value & 1)));
    }
    std::uint64_t word() {
        std::uint64_t value = 0;
        for (int i = 0; i < 8; ++i) value |= next() << (8 * i);
        return value;
    }
    double real() { return std::bit_cast<double>(word()); }
    std::string_view text() {
        const std::size_t size = count();
        if (size > bytes_.size()) damaged();
        const std::string_view value = bytes_.substr(0, size);
        bytes_.remove_prefix(size);
        return value;
    }

private:
    [[noreturn]] static void damaged() { throw InputError("the saved tallies are damaged"); }
    std::uint64_t next() {
        if (bytes_.empty()) damaged();
        const auto byte = static_cast<unsigned char>(bytes_.front());
        bytes_.remove_prefix(1);
        return byte;
    }

    std::string_view bytes_;
};

}  // namespace guardsim
