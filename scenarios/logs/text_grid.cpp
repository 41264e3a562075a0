#include "scenarios/logs/text_grid.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <tuple>

#include "scenarios/logs/guess.hpp"

namespace guardsim::logs {
namespace {

struct Format {
    char separator = 0;
    std::size_t gap = 0;  // of aligned columns, where there is no separator
};

/// In the order that breaks a tie: commas and spaces also occur inside cells.
constexpr std::array<Format, 6> formats{{{'\t', 0}, {';', 0}, {'|', 0}, {',', 0}, {0, 2}, {0, 1}}};

/// From the line "sep=;" that Excel obeys.
std::optional<char> declared_separator(std::string_view text) {
    std::string_view line = take_line(text);
    if (line.starts_with('"')) line.remove_prefix(1);
    if (line.size() < 5 || lower_case(line.substr(0, 4)) != "sep=" || (line[4] & 0x80) != 0)
        return std::nullopt;
    return line[4];
}

std::string_view head_of(std::string_view text) {
    text = text.substr(0, 1'000'000);
    std::string_view rest = text;
    for (std::size_t line = 0; line < 2 * most_title_rows; ++line) take_line(rest);
    return text.substr(0, text.size() - rest.size());
}

Grid split_as(std::string_view text, const Format& format, bool whole, const LogOptions& options) {
    if (format.separator != 0) return read_delimited(text, format.separator, whole);
    const Grid head = read_aligned(head_of(text), format.gap, 0);
    const std::optional<HeaderRow> header = find_header(head, options);
    return read_aligned(text, format.gap, header ? head.rows()[header->index].number : 0);
}

/// The right format finds a header, and leaves the most numbers and outcomes whole below its names.
struct Merit {
    int header = 0;  // 0 for none, up to 3 for one that names the level and the outcome
    std::size_t values = 0;
    bool rectangular = true;

    bool beats(const Merit& other) const {
        return std::tie(header, values) > std::tie(other.header, other.values);
    }
};

Merit merit_of(const Grid& grid, const LogOptions& options) {
    const std::optional<HeaderRow> found = find_header(grid, options);
    const Row* const header = found ? &grid.rows()[found->index] : nullptr;
    Merit merit;
    for (const Row& row : grid.rows() | std::views::drop(found ? found->index + 1 : 0)) {
        if (row.cells < 2 || (row.misaligned && !may_be_data(grid, row))) continue;
        const auto values = std::ranges::count_if(grid.cells(row), [&](const Cell& cell) {
            return (header == nullptr || !grid.text(*header, cell.column).empty()) &&
                   is_value(grid.text(cell));
        });
        if (!row.misaligned) merit.values += values;
        if (header == nullptr || values == 0) continue;
        merit.header = 1 + found->named;
        merit.rectangular = merit.rectangular && row.fields == header->fields;
    }
    return merit;
}

}  // namespace

Grid read_text_grid(std::string_view text, const LogOptions& options) {
    if (const std::optional<char> separator = declared_separator(text)) {
        text.remove_prefix(std::min(text.find('\n'), text.size()));  // its line end keeps the rows' numbers
        return read_delimited(text, *separator, true);
    }
    const std::string_view head = head_of(text);
    Format best{',', 0};
    Merit best_merit;
    for (const Format& format : formats) {
        if (format.separator != 0 && head.find(format.separator) == std::string_view::npos) continue;
        // Spaces inside the cells of a delimited file must not outvote its separator. Tabs may be padding.
        const bool settled = best.separator != 0 && best_merit.header == 3 &&
                             (best.separator != '\t' || best_merit.rectangular);
        if (format.separator == 0 && settled) break;
        try {
            const Merit merit = merit_of(split_as(head, format, false, options), options);
            if (merit.beats(best_merit)) std::tie(best, best_merit) = std::tie(format, merit);
        } catch (const InputError&) {
            continue;  // too many columns, which a wrong format can cause; the right one says so again
        }
    }
    return split_as(text, best, true, options);
}

}  // namespace guardsim::logs
