#include "output/report/markup.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "output/escape.hpp"
#include "output/utf8.hpp"

namespace guardsim::report {
namespace {

constexpr std::size_t none = std::string_view::npos;

/// UTF-8 that XML allows.
std::string well_formed(std::string_view text) {
    std::string clean;
    while (!text.empty()) {
        const auto [code, size] = first_character(text);
        const bool is_control = code < ' ' && code != '\n' && code != '\t';
        const bool is_reserved = code == replacement_character || code == 0xFFFE || code == 0xFFFF;
        clean += is_control || is_reserved ? "\uFFFD" : text.substr(0, size);
        text.remove_prefix(size);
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
            replace_all(text, "&#",
                        "&amp;#");  // gnuplot leaves "&#x" as it is, taking it for a character's number
            replace_all(text, ">", "&gt;");  // XML forbids "]]>"
            tidy += text;
        }
    }
    return tidy;
}

}  // namespace guardsim::report
