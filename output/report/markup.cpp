#include "output/report/markup.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "output/escape.hpp"

namespace guardsim::report {
namespace {

constexpr std::size_t none = std::string_view::npos;

bool is_continuation(char c) { return (static_cast<unsigned char>(c) & 0xC0) == 0x80; }

/// The bytes of the first character, or 0 if they are not UTF-8 that XML allows.
std::size_t character_size(std::string_view text) {
    const auto lead = static_cast<unsigned char>(text[0]);
    if (lead < 0x80) return lead >= ' ' || lead == '\n' || lead == '\t' ? 1 : 0;
    const std::size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
    if (lead < 0xC2 || lead > 0xF4 || text.size() < size) return 0;
    unsigned code = lead & (0x7FU >> size);
    for (const char c : text.substr(1, size - 1)) {
        if (!is_continuation(c)) return 0;
        code = (code << 6) | (static_cast<unsigned char>(c) & 0x3FU);
    }
    constexpr std::array<unsigned, 5> least{0, 0, 0x80, 0x800, 0x10000};
    const bool reserved = (code >= 0xD800 && code < 0xE000) || code == 0xFFFE || code == 0xFFFF;
    return code < least[size] || code > 0x10FFFF || reserved ? 0 : size;
}

std::string well_formed(std::string_view text) {
    std::string clean;
    while (!text.empty()) {
        const std::size_t size = character_size(text);
        clean += size > 0 ? text.substr(0, size) : "\uFFFD";
        text.remove_prefix(std::max<std::size_t>(size, 1));
    }
    return clean;
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
    for (std::size_t at = text.find(from); at != none; at = text.find(from, at + to.size()))
        text.replace(at, from.size(), to);
}

}  // namespace

std::string html_text(std::string_view text) {
    std::string safe;
    for (const char c : well_formed(text)) {
        switch (c) {
            case '&': safe += "&amp;"; break;
            case '<': safe += "&lt;"; break;
            case '>': safe += "&gt;"; break;
            case '"': safe += "&quot;"; break;
            case '\'': safe += "&#39;"; break;
            default: safe += c;
        }
    }
    return safe;
}

std::string gnuplot_text(std::string_view text) {
    // gnuplot runs backquotes and expands @macros before it decodes escapes, so none is written as itself.
    // After a leading 0 it reads up to four octal digits: fewer would swallow a digit that follows.
    std::string quoted = "\"";
    for (const char c : well_formed(escape::terminal(text))) {
        const bool acts = std::string_view("\"'`\\@#$;{}").find(c) != none;
        quoted += acts ? fmt::format("\\{:04o}", static_cast<int>(c)) : std::string(1, c);
    }
    return quoted + '"';
}

std::size_t character_count(std::string_view text) {
    return text.size() - std::ranges::count_if(text, is_continuation);
}

std::string shortened(std::string_view text, std::size_t most) {
    if (character_count(text) <= most) return std::string(text);
    std::size_t end = 0;
    for (std::size_t begun = 0; is_continuation(text[end]) || ++begun < most;) ++end;
    return std::string(text.substr(0, end)) + "…";
}

double text_width(std::string_view text) {
    double width = 0;
    for (const char c : text) {
        if (is_continuation(c)) continue;
        const bool is_narrow = std::string_view(" .,:;'!/()-fijlrtI").find(c) != none;
        const bool is_wide =
            static_cast<unsigned char>(c) >= 0xE0 || std::string_view("%@MWmw").find(c) != none;
        width += is_narrow ? 3.5 : is_wide ? 11.5 : c >= 'A' && c <= 'Z' ? 8.7 : 6.8;
    }
    return width;
}

std::string fitted(std::string_view text, double width) {
    std::size_t most = std::min<std::size_t>(character_count(text), 200);
    while (most > 1 && text_width(shortened(text, most)) > width) --most;
    return shortened(text, most);
}

std::string tidy_svg(std::string_view svg, std::string_view prefix) {
    std::string tidy;
    std::size_t open_group = none;  // where the last tag starts, if it opens a group
    bool in_text = false;
    // Text holds no "<", so each one starts a tag, and what is changed inside tags is never a user's.
    for (std::size_t at = svg.find("<svg"); at != none;) {
        const std::size_t end = svg.find('>', at);
        if (end == none) break;
        std::string tag(svg.substr(at, end + 1 - at));
        at = svg.find('<', end);
        if (tag.ends_with("title>") || tag.ends_with("desc>")) continue;
        if (tag == "</g>" && open_group != none) {
            tidy.resize(open_group);
            open_group = none;
            continue;
        }
        for (const std::string_view start : {" id='", " id=\"", "href='#", "href=\"#", "url(#"})
            replace_all(tag, start, fmt::format("{}{}-", start, prefix));
        replace_all(tag, "crispEdges", "auto");
        replace_all(tag, "font-family=\"Arial\"", "font-family=\"Arial,Helvetica,sans-serif\"");
        open_group = tag.starts_with("<g ") ? tidy.size() : none;
        in_text = tag.starts_with("<text") || (in_text && tag != "</text>");
        tidy += tag;
        if (in_text) {
            std::string text(svg.substr(end + 1, at - end - 1));
            replace_all(text, ">", "&gt;");  // XML forbids "]]>"
            tidy += text;
        }
    }
    return tidy;
}

}  // namespace guardsim::report
