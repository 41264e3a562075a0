// Tables, and the five formats in which they are printed.
#pragma once

#include <array>
#include <cstdint>
#include <cstdio>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace guardsim {

enum class Format { text, csv, json, markdown, latex };
inline constexpr std::array<std::string_view, 5> format_names{"text", "csv", "json", "markdown", "latex"};

/// csv and json are for programs: they keep full precision, and have no titles or notes.
constexpr bool is_for_programs(Format format) { return format == Format::csv || format == Format::json; }

struct Cell {
    std::string shown;             // for people
    std::optional<double> number;  // for programs; NaN leaves the cell empty

    Cell() = default;
    Cell(std::string text) : shown(std::move(text)) {}
    Cell(const char* text) : shown(text) {}
    Cell(std::string_view text) : shown(text) {}
    Cell(double value, std::string rounded) : shown(std::move(rounded)), number(value) {}
    static Cell whole(std::int64_t value) { return {static_cast<double>(value), std::to_string(value)}; }
    /// With this many decimals for people.
    static Cell fixed(double value, int decimals);
};
using Row = std::vector<Cell>;

struct Table {
    std::string title;
    std::vector<std::string> columns;
    std::vector<Row> rows{};
    std::vector<std::string> notes{};

    /// Where `make_row` is set it supplies the rows, so that a long table need not be held in memory.
    std::size_t made_rows = 0;
    std::function<Row(std::size_t)> make_row{};

    std::size_t size() const { return make_row ? made_rows : rows.size(); }
    Row row(std::size_t index) const { return make_row ? make_row(index) : rows[index]; }
};

/// For programs, the notes go to standard error.
void print_table(const Table& table, Format format, std::FILE* out = stdout);

/// Running text, escaped for the format and followed by a blank line. For programs, it goes to standard
/// error.
void print_paragraph(std::span<const std::string> lines, Format format, std::FILE* out = stdout);

}  // namespace guardsim
