// The one place where users' files become UTF-8 text.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace guardsim {

/// The whole file. One of more than `most_bytes` is refused as too large for `what` ("a scenario").
std::string read_bytes(const std::filesystem::path& path, std::size_t most_bytes, std::string_view what);

/// UTF-8 with "\n" line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252. Errors start with `name`.
std::string decode_text(std::string_view bytes, std::string_view name);

/// A sentence for the user if `decode_text` has to assume Windows-1252: the bytes could as well be in another
/// code page, or UTF-8 with a stray byte.
std::optional<std::string> encoding_warning(std::string_view bytes);

}  // namespace guardsim
