#include "scenarios/text_file.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <fstream>
#include <optional>

#include "sim/input_error.hpp"

namespace guardsim {
namespace {

using namespace std::string_view_literals;

/// If that fails, `fault` is set to the place of the first byte that does not fit.
std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding,
                                   std::size_t* fault = nullptr) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
    std::string text;
    text.reserve(bytes.size());
    char* input = const_cast<char*>(bytes.data());  // iconv's signature lacks the const
    std::size_t input_left = bytes.size();
    bool valid = true;
    while (valid && input_left > 0) {
        std::array<char, 1 << 14> buffer;
        char* output = buffer.data();
        std::size_t output_left = buffer.size();
        valid = iconv(converter, &input, &input_left, &output, &output_left) != SIZE_MAX || errno == E2BIG;
        text.append(buffer.data(), output);
    }
    iconv_close(converter);
    if (fault != nullptr) *fault = bytes.size() - input_left;
    return valid ? std::optional(std::move(text)) : std::nullopt;
}

/// The encoding that a byte-order mark declares, or that the zero bytes of UTF-16 give away.
const char* marked_encoding(std::string_view bytes) {
    if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
    if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
    if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
    if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
    if (bytes.starts_with("\xEF\xBB\xBF")) return "UTF-8";
    const std::string_view head = bytes.substr(0, 256);
    std::array<std::size_t, 2> zeros{};
    for (std::size_t i = 0; i < head.size(); ++i) zeros[i % 2] += head[i] == '\0' ? 1 : 0;
    if (zeros[1] > head.size() / 4) return "UTF-16LE";
    if (zeros[0] > head.size() / 4) return "UTF-16BE";
    return nullptr;
}

void normalise_line_ends(std::string& text) {
    std::size_t kept = 0;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const bool carriage_return = text[i] == '\r';
        if (carriage_return) {
            // CR CR LF is what a CR LF file becomes when it is converted a second time.
            if (text.compare(i + 1, 2, "\r\n") == 0) ++i;
            if (text.compare(i + 1, 1, "\n") == 0) ++i;
        }
        text[kept++] = carriage_return ? '\n' : text[i];
    }
    text.resize(kept);
}

std::ptrdiff_t line_of(std::string_view bytes, std::size_t place) {
    std::string before(bytes.substr(0, place));
    normalise_line_ends(before);
    return 1 + std::ranges::count(before, '\n');
}

}  // namespace

std::string read_bytes(const std::filesystem::path& path, std::size_t most_bytes, std::string_view what) {
    const auto too_large = [&] {
        return InputError(fmt::format("{}: larger than the limit of {} MB for {}", path.string(),
                                      most_bytes / 1'000'000, what));
    };
    std::error_code error;
    if (std::filesystem::is_directory(path, error)) {
        throw InputError(fmt::format("{}: is a folder, not {}", path.string(), what));
    }
    const std::uintmax_t size = std::filesystem::file_size(path, error);
    if (!error && size > most_bytes) throw too_large();
    std::ifstream file(path, std::ios::binary);
    if (!file) throw InputError(fmt::format("{}: cannot be read: {}", path.string(), std::strerror(errno)));

    std::string bytes;
    if (!error) bytes.reserve(size);
    std::array<char, 1 << 14> buffer;
    while (file.read(buffer.data(), buffer.size()) || file.gcount() > 0) {  // a pipe has no size
        bytes.append(buffer.data(), file.gcount());
        if (bytes.size() > most_bytes) throw too_large();
    }
    if (file.bad())
        throw InputError(fmt::format("{}: cannot be read: {}", path.string(), std::strerror(errno)));
    return bytes;
}

std::string decode_text(std::string_view bytes, std::string_view name) {
    const char* const encoding = marked_encoding(bytes);
    const std::string_view first_try = encoding != nullptr ? encoding : "UTF-8";
    std::size_t fault = 0;
    std::optional<std::string> text = to_utf8(bytes, encoding != nullptr ? encoding : "UTF-8", &fault);
    if (!text && encoding == nullptr) text = to_utf8(bytes, "WINDOWS-1252");
    if (!text || text->find('\0') != std::string::npos) {
        const bool has_stray_byte = first_try == "UTF-8" && bytes.find('\0') == std::string_view::npos;
        throw InputError(fmt::format(
            "{}: is not text in {}{}", name, encoding != nullptr ? encoding : "UTF-8, UTF-16 or Windows-1252",
            has_stray_byte ? fmt::format("; line {} is the first that is not UTF-8", line_of(bytes, fault))
                           : ""));
    }
    constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
    while (text->starts_with(byte_order_mark)) text->erase(0, byte_order_mark.size());
    if (text->ends_with('\x1A')) text->pop_back();  // the end-of-file mark of DOS programs
    normalise_line_ends(*text);
    return std::move(*text);
}

std::optional<std::string> encoding_warning(std::string_view bytes) {
    std::size_t fault = 0;
    if (marked_encoding(bytes) != nullptr || to_utf8(bytes, "UTF-8", &fault)) return std::nullopt;
    constexpr std::size_t context = 30;
    const std::size_t start =
        std::max(bytes.find_last_of("\r\n", fault) + 1, fault - std::min(fault, context));
    const std::size_t end = std::min(bytes.find_first_of("\r\n", fault), fault + context);
    return fmt::format(
        "line {} is not UTF-8, so all the text is read as Windows-1252, which gives \"{}\" there. If any "
        "letters come out wrong, save it as UTF-8",
        line_of(bytes, fault), to_utf8(bytes.substr(start, end - start), "WINDOWS-1252").value_or(""));
}

}  // namespace guardsim
