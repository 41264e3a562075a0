#include "output/report/page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "output/report/gnuplot.hpp"
#include "output/report/markup.hpp"
#include "output/results.hpp"

namespace guardsim::report {
namespace {

constexpr std::string_view style = R"(
@page { size: A4; margin: 17mm 15mm 18mm;
  @bottom-right { content: counter(page) " / " counter(pages); font: 8pt Arial, sans-serif; color: #666 } }
html { background: #fff; color: #222; font: 15px/1.5 Arial, Helvetica, sans-serif }
body { max-width: 760px; margin: 3em auto 5em; padding: 0 1.2em; overflow-wrap: break-word }
h1, h2 { font-family: Georgia, "Times New Roman", serif; font-weight: normal; line-height: 1.2; color: #12344d }
h1 { font-size: 2.15em; margin: 0 0 .3em }
h2 { font-size: 1.6em; margin: 1.7em 0 .6em; padding-bottom: .2em; border-bottom: 1px solid #12344d }
h3 { font-size: 1.05em; margin: 1.5em 0 .4em; color: #12344d }
h2, h3, h2 + p, h3 + p, caption, thead, tbody tr:first-child { break-after: avoid }
h2 + p, h3 + p, caption { break-inside: avoid }
tbody tr:last-child { break-before: avoid }
span { white-space: nowrap }
p { margin: .6em 0; orphans: 3; widows: 3 }
header p, nav, .note { color: #555 }
nav { font-size: .87em }
nav a { color: #005a8e; text-decoration: none; margin-right: 1.1em; display: inline-block }
.notice { border-left: 4px solid #d55e00; background: #fdf3ea; color: #222; padding: .6em .9em }
ul { padding-left: 1.1em; margin: .6em 0 }
li { margin: .4em 0; break-inside: avoid }
figure { margin: 1.4em 0; break-inside: avoid }
svg { display: block; width: 100%; height: auto }
figcaption, caption, .note { font-size: .87em; line-height: 1.4; text-align: left }
figcaption { margin-top: .4em }
caption { padding-bottom: .4em }
.table { margin: 1.4em 0; overflow-x: auto }
.short { break-inside: avoid }
.narrow table { width: auto; min-width: 55% }
.prose td:first-child { width: 23% }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { font-size: .84em; line-height: 1.3; padding: .3em .55em; text-align: left; vertical-align: top }
th { vertical-align: bottom; border-top: 1.5px solid #222; border-bottom: 1px solid #222 }
td { border-bottom: 1px solid #e2e2e2 }
tr { break-inside: avoid }
.figure { text-align: right }
td.figure { white-space: nowrap }
.note { margin: .35em 0; font-size: .8em; break-before: avoid }
pre { font: .8em/1.4 Menlo, Consolas, monospace; background: #f5f6f7; padding: .8em 1em;
  white-space: pre-wrap; overflow-wrap: anywhere }
pre.long { columns: 2 }
@media print {
  html { font-size: 9.8pt }
  body { max-width: none; margin: 0; padding: 0 }
  nav { display: none }
  .table { overflow-x: visible }
}
)";

/// A very long word would push its table off the page.
std::string breakable(std::string_view word) {
    constexpr std::size_t longest_word = 18;
    std::string html;
    std::size_t start = 0;
    std::size_t letters = 0;
    for (std::size_t i = 0; i < word.size(); ++i) {
        letters =
            word[i] == '-' ? 0 : letters + character_count(word.substr(i, 1));  // a line may break there
        if (letters <= longest_word) continue;
        html += html_text(word.substr(start, i - start)) + "<wbr>";
        start = i;
        letters = 1;
    }
    return html + html_text(word.substr(start));
}

/// A unit may be any word that the user chose, so it is known by what it is not.
bool is_quantity(std::string_view number, std::string_view unit) {
    constexpr std::array<std::string_view, 9> links{"and", "to", "of", "at", "or", "in", "for", "on", "the"};
    const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
    return !number.empty() && !unit.empty() && number.size() + unit.size() <= 24 && is_digit(number.back()) &&
           !is_digit(unit.front()) && std::ranges::find(links, unit) == links.end();
}

/// Escaped, and with no line break between a number and its unit.
std::string running_text(std::string_view text) {
    std::string html;
    for (std::size_t start = 0; start < text.size();) {
        const auto word_from = [&](std::size_t at) {
            return at < text.size() ? text.substr(at, text.find(' ', at) - at) : std::string_view();
        };
        const std::string_view word = word_from(start);
        const std::string_view next = word_from(start + word.size() + 1);
        const bool is_pair = is_quantity(word, next);
        const std::string_view piece = text.substr(start, word.size() + (is_pair ? 1 + next.size() : 0));
        html += is_pair ? "<span>" + html_text(piece) + "</span>" : breakable(piece);
        start += piece.size() + 1;
        if (start <= text.size()) html += ' ';
    }
    return html;
}

std::string cell_text(const Cell& cell) {
    if (!cell.number) return running_text(cell.shown);
    return cell.shown.empty() ? "–" : html_text(cell.shown);
}

std::string layout_classes(const Table& table) {
    const bool has_prose = std::ranges::any_of(
        table.rows, [](const Row& row) { return !row.back().number && !row.back().shown.empty(); });
    if (has_prose) return " prose";
    return std::string(table.size() <= 14 ? " short" : "") + (table.columns.size() <= 3 ? " narrow" : "");
}

}  // namespace

void Page::section(std::string_view heading) {
    ++sections_;
    contents_ += fmt::format("<a href=\"#section-{0}\">{0}. {1}</a> ", sections_, html_text(heading));
    body_ += fmt::format("<h2 id=\"section-{0}\">{0}. {1}</h2>\n", sections_, html_text(heading));
}

void Page::subsection(std::string_view heading) { body_ += fmt::format("<h3>{}</h3>\n", html_text(heading)); }

void Page::paragraph(std::string_view text) {
    if (!text.empty()) body_ += fmt::format("<p>{}</p>\n", running_text(text));
}

void Page::notice(std::string_view text) {
    notices_ += fmt::format("<p class=\"notice\">{}</p>\n", running_text(text));
}

void Page::items(const std::vector<Item>& items) {
    if (items.empty()) return;
    body_ += "<ul>\n";
    for (const auto& [lead, text] : items)
        body_ += fmt::format("<li><b>{}</b> {}</li>\n", running_text(lead), running_text(text));
    body_ += "</ul>\n";
}

void Page::code(std::string_view text) {
    body_ += fmt::format("<pre{}>{}</pre>\n", std::ranges::count(text, '\n') > 24 ? " class=\"long\"" : "",
                         html_text(text));
}

void Page::table(const Table& table) {
    if (table.size() == 0) return;
    const Row first = table.row(0);
    const auto alignment = [&](std::size_t column) {
        return first[column].number ? " class=\"figure\"" : "";
    };
    body_ +=
        fmt::format("<div class=\"table{}\"><table>\n<caption><b>Table {}.</b> {}</caption>\n<thead><tr>",
                    layout_classes(table), ++tables_, running_text(table.title));
    for (std::size_t c = 0; c < table.columns.size(); ++c)
        body_ += fmt::format("<th{}>{}</th>", alignment(c), running_text(table.columns[c]));
    body_ += "</tr></thead>\n<tbody>\n";
    for (std::size_t r = 0; r < table.size(); ++r) {
        const Row row = table.row(r);
        body_ += "<tr>";
        for (std::size_t c = 0; c < row.size(); ++c) {
            body_ += fmt::format("<td{}>{}</td>", alignment(c), cell_text(row[c]));
        }
        body_ += "</tr>\n";
    }
    body_ += "</tbody></table>\n";
    for (const std::string& note : table.notes)
        body_ += fmt::format("<p class=\"note\">{}</p>\n", running_text(note));
    body_ += "</div>\n";
}

void Page::figure(Chart chart, std::string_view caption) {
    const std::string name = chart.name;
    const auto is_namesake = [&](const Drawing& other) { return other.chart.name == chart.name; };
    for (int n = 2; std::ranges::any_of(drawings_, is_namesake); ++n)
        chart.name = fmt::format("{}-{}", name, n);
    std::string svg = tidy_svg(draw(chart, Medium::svg), fmt::format("f{}", drawings_.size() + 1));
    body_ += fmt::format(
        "<figure id=\"{0}\"><div role=\"img\" aria-labelledby=\"{0}-caption\">{1}</div>\n"
        "<figcaption id=\"{0}-caption\"><b>Figure {2}.</b> {3}</figcaption></figure>\n",
        chart.name, svg, drawings_.size() + 1, running_text(caption));
    drawings_.push_back({std::move(chart), std::move(svg)});
}

std::string Page::html() const {
    return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
{0} {1}">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{2}</title>
<style>{3}</style>
</head>
<body>
<header><h1>{8}</h1><p>{4}</p></header>
{5}<nav>{6}</nav>
<main>
{7}</main>
</body>
</html>
)",
                       generator_tag, program_version(), html_text(title_), style, running_text(subtitle_),
                       notices_, contents_, body_, running_text(title_));
}

}  // namespace guardsim::report
