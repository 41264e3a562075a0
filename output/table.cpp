#include "output/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/escape.hpp"
#include "output/rounding.hpp"

namespace guardsim {
namespace {

constexpr std::size_t page_width = 100;

std::size_t display_width(std::string_view text) {
    return std::ranges::count_if(text, [](char c) { return (c & 0xC0) != 0x80; });
}

/// The shortest digits that read back as the same double.
std::string full_precision(double value) { return std::isnan(value) ? "" : fmt::format("{}", value + 0.0); }

template <class Write>
std::string joined(const Row& row, std::string_view separator, Write write) {
    std::string line;
    for (std::size_t c = 0; c < row.size(); ++c) {
        if (c > 0) line += separator;
        line += write(row[c], c);
    }
    return line;
}

Row header_of(const Table& table) { return {table.columns.begin(), table.columns.end()}; }

void print_csv(const Table& table, std::FILE* out) {
    const auto write = [](const Cell& cell, std::size_t) {
        return cell.number ? full_precision(*cell.number) : escape::csv(cell.shown);
    };
    fmt::print(out, "{}\n", joined(header_of(table), ",", write));
    for (std::size_t r = 0; r < table.size(); ++r) fmt::print(out, "{}\n", joined(table.row(r), ",", write));
}

void print_json(const Table& table, std::FILE* out) {
    const auto write = [&](const Cell& cell, std::size_t column) {
        std::string value = cell.number ? full_precision(*cell.number) : cell.shown;
        if (!value.empty() && (!cell.number || std::isinf(*cell.number))) value = escape::json(value);
        return escape::json(table.columns[column]) + ": " + (value.empty() ? "null" : value);
    };
    fmt::print(out, "[");
    for (std::size_t r = 0; r < table.size(); ++r)
        fmt::print(out, "{}\n  {{{}}}", r > 0 ? "," : "", joined(table.row(r), ", ", write));
    fmt::print(out, "\n]\n");
}

struct Layout {
    std::vector<std::size_t> widths;
    std::vector<bool> numeric;  // such a column is aligned to the right

    Layout(const Table& table, std::string (*escaped)(std::string_view))
        : widths(table.columns.size(), 1), numeric(table.columns.size()) {
        for (std::size_t r = 0; r <= table.size(); ++r) {
            const Row row = r < table.size() ? table.row(r) : header_of(table);
            for (std::size_t c = 0; c < row.size(); ++c) {
                widths[c] = std::max(widths[c], display_width(escaped(row[c].shown)));
                if (row[c].number) numeric[c] = true;
            }
        }
    }

    std::string padded(const std::string& text, std::size_t column) const {
        const std::string padding(widths[column] - display_width(text), ' ');
        return numeric[column] ? padding + text : text + padding;
    }
};

void print_text(const Table& table, std::FILE* out) {
    const Layout layout(table, escape::terminal);
    const auto print_row = [&](const Row& row) {
        const std::string line = joined(row, "  ", [&](const Cell& cell, std::size_t c) {
            return layout.padded(escape::terminal(cell.shown), c);
        });
        fmt::print(out, "{}\n", line.substr(0, line.find_last_not_of(' ') + 1));
    };
    if (!table.title.empty()) fmt::print(out, "{}\n", escape::terminal(table.title));
    print_row(header_of(table));
    fmt::print(out, "{}\n", joined(header_of(table), "  ", [&](const Cell&, std::size_t c) {
                   return std::string(layout.widths[c], '-');
               }));
    for (std::size_t r = 0; r < table.size(); ++r) print_row(table.row(r));
}

void print_markdown(const Table& table, std::FILE* out) {
    const Layout layout(table, escape::markdown);
    const auto write = [&](const Cell& cell, std::size_t c) {
        return layout.padded(escape::markdown(cell.shown), c);
    };
    const auto rule = [&](const Cell&, std::size_t c) {
        return std::string(layout.widths[c] + 1, '-') + (layout.numeric[c] ? ":" : "-");
    };
    if (!table.title.empty()) fmt::print(out, "**{}**\n\n", escape::markdown(table.title));
    fmt::print(out, "| {} |\n|{}|\n", joined(header_of(table), " | ", write),
               joined(header_of(table), "|", rule));
    for (std::size_t r = 0; r < table.size(); ++r)
        fmt::print(out, "| {} |\n", joined(table.row(r), " | ", write));
    fmt::print(out, "\n");
}

/// Plain LaTeX, with no package. A long table is cut into several, since a tabular cannot cross a page.
void print_latex(const Table& table, std::FILE* out) {
    constexpr std::size_t rows_per_page = 40;
    const Layout layout(table, escape::terminal);
    const auto write = [](const Cell& cell, std::size_t) {
        const bool negative = cell.number && cell.shown.starts_with('-');
        return negative ? "$-$" + escape::latex(cell.shown.substr(1)) : escape::latex(cell.shown);
    };
    const std::string alignment = joined(
        header_of(table), "", [&](const Cell&, std::size_t c) { return layout.numeric[c] ? "r" : "l"; });
    if (!table.title.empty())
        fmt::print(out, "\\noindent\\textbf{{{}}}\\nopagebreak\n\n", escape::latex(table.title));
    for (std::size_t first = 0; first == 0 || first < table.size(); first += rows_per_page) {
        fmt::print(out, "\\noindent\\begin{{tabular}}{{{}}}\n\\hline\n{} \\\\\n\\hline\n", alignment,
                   joined(header_of(table), " & ", write));
        for (std::size_t r = first; r < std::min(first + rows_per_page, table.size()); ++r)
            fmt::print(out, "{} \\\\\n", joined(table.row(r), " & ", write));
        fmt::print(out, "\\hline\n\\end{{tabular}}\n\n");
    }
}

std::string wrapped(std::string text) {
    for (std::size_t start = 0; text.size() - start > page_width;) {
        std::size_t space = text.rfind(' ', start + page_width);
        if (space == std::string::npos || space < start) space = text.find(' ', start);
        if (space == std::string::npos) break;
        text[space] = '\n';
        start = space + 1;
    }
    return text;
}

}  // namespace

Cell Cell::fixed(double value, int decimals) { return {value, with_decimals(value, decimals)}; }

void print_paragraph(std::span<const std::string> lines, Format format, std::FILE* out) {
    for (const std::string& line : lines) {
        if (format == Format::markdown || format == Format::latex) {
            fmt::print(out, "{}\n\n", format == Format::latex ? escape::latex(line) : escape::markdown(line));
        } else {
            fmt::print(format == Format::text ? out : stderr, "{}\n", wrapped(escape::terminal(line)));
        }
    }
    if (format == Format::text) fmt::print(out, "\n");
}

void print_table(const Table& table, Format format, std::FILE* out) {
    switch (format) {
        case Format::text: print_text(table, out); break;
        case Format::csv: print_csv(table, out); break;
        case Format::json: print_json(table, out); break;
        case Format::markdown: print_markdown(table, out); break;
        case Format::latex: print_latex(table, out); break;
    }
    print_paragraph(table.notes, format, out);
}

}  // namespace guardsim
