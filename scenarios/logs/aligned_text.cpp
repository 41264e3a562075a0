#include <algorithm>
#include <optional>
#include <vector>

#include "scenarios/logs/heading.hpp"
#include "scenarios/logs/text_grid.hpp"
#include "scenarios/logs/vocabulary.hpp"

namespace guardsim::logs {
namespace {

struct Piece {
    std::string_view text;
    std::size_t left = 0;  // in characters, as the eye sees them
    std::size_t right = 0;
};
using Pieces = std::vector<Piece>;

std::string_view spanning(std::string_view first, std::string_view last) {
    return {first.data(), last.data() + last.size()};
}

/// "energy [J]", "2.65 kJ" and "through crack" are each one cell.
bool belong_together(std::string_view first, std::string_view second) {
    if (first.size() > 100 || written_number(second)) return false;
    if (second.starts_with('[') || second.starts_with('('))
        return !first.ends_with(']') && !first.ends_with(')');
    if (written_number(first)) return unit_of(second).of_impact();
    if (unit_of(second).of_impact() && read_heading(first).names_level()) return true;
    const Meaning meaning = meaning_of(key_of(spanning(first, second)));
    return (is_verdict(meaning) || meaning == Meaning::no_test) && !(is_value(first) && is_value(second));
}

Pieces pieces_of(std::string_view line, std::size_t gap) {
    constexpr std::size_t tab_stop = 8;
    Pieces pieces;
    std::size_t position = 0;
    for (std::size_t i = 0; i < line.size() && pieces.size() <= most_columns;) {
        std::size_t spaces = 0;
        for (; i < line.size() && (line[i] == ' ' || line[i] == '\t'); ++i) {
            spaces += line[i] == ' ' ? 1 : 2;
            position += line[i] == ' ' ? 1 : tab_stop - position % tab_stop;
        }
        if (i == line.size()) break;
        const std::size_t start = i;
        const std::size_t left = position;
        if (line[i] == '"' && line.find('"', i + 1) != std::string_view::npos) i = line.find('"', i + 1);
        while (i < line.size() && line[i] != ' ' && line[i] != '\t') ++i;
        const std::string_view word = line.substr(start, i - start);
        position += std::ranges::count_if(word, [](char c) { return (c & 0xC0) != 0x80; });
        if (!pieces.empty() && spaces == 1 && (gap > 1 || belong_together(pieces.back().text, word))) {
            pieces.back() = {spanning(pieces.back().text, word), pieces.back().left, position};
        } else {
            pieces.push_back({word, left, position});
        }
    }
    return pieces;
}

/// The column of each piece, if each stands below one heading. Only words may share a column.
std::optional<std::vector<std::size_t>> columns_by_position(const Pieces& pieces, const Pieces& header) {
    std::vector<std::size_t> columns;
    for (const Piece& piece : pieces) {
        const auto above = std::partition_point(header.begin(), header.end() - 1, [&](const Piece& heading) {
            return heading.right <= piece.left;
        });
        const auto column = static_cast<std::size_t>(above - header.begin());
        const bool last = column + 1 == header.size();
        if (piece.right <= above->left || (!last && piece.right > header[column + 1].left))
            return std::nullopt;
        if (!columns.empty() && columns.back() == column && !last && written_number(piece.text))
            return std::nullopt;
        columns.push_back(column);
    }
    return columns;
}

void add_cell(Grid& grid, std::size_t column, std::string_view text) {
    const bool quoted = text.size() > 1 && text.starts_with('"') && text.ends_with('"');
    grid.add_cell(column, quoted ? text.substr(1, text.size() - 2) : text);
}

/// Gives false if the pieces could only be taken in their order, though their number is not the header's.
bool add_cells(Grid& grid, const Pieces& pieces, const Pieces& header) {
    const bool in_order = header.empty() || pieces.size() == header.size();
    const auto columns = in_order ? std::nullopt : columns_by_position(pieces, header);
    for (std::size_t first = 0, end = 1; first < pieces.size(); first = end++) {
        while (columns && end < pieces.size() && (*columns)[end] == (*columns)[first]) ++end;
        add_cell(grid, columns ? (*columns)[first] : first,
                 spanning(pieces[first].text, pieces[end - 1].text));
    }
    if (in_order || columns) return true;
    // The further words of a closing remark do no harm.
    return pieces.size() > header.size() && !is_value(pieces[header.size() - 1].text) &&
           !is_value(pieces[header.size()].text);
}

/// In "# energy failed", as gnuplot and NumPy have it, the sign is not a column.
bool sign_is_column(const Pieces& header, std::string_view below, std::size_t gap) {
    while (!below.empty()) {
        const std::string_view line = take_line(below);
        if (!is_comment(line) && count_values(line, " \t") > 1)
            return pieces_of(line, gap).size() >= header.size();
    }
    return true;
}

}  // namespace

Grid read_aligned(std::string_view text, std::size_t gap, std::size_t header_line) {
    Grid grid;
    grid.aligned = true;
    Pieces header;
    for (std::size_t number = 1; !text.empty(); ++number) {
        Pieces pieces = pieces_of(take_line(text), gap);
        if (number == header_line) {
            if (pieces.size() > 1 && pieces[0].text == "#" && !sign_is_column(pieces, text, gap)) {
                pieces.erase(pieces.begin());
            }
            header = pieces;
        }
        const bool aligned = add_cells(grid, pieces, header);
        grid.end_row({.number = number, .misaligned = !aligned});
    }
    return grid;
}

}  // namespace guardsim::logs
