// Users' text stays text in HTML and in gnuplot scripts, and gnuplot's SVG is made fit for a page.
#pragma once

#include <string>
#include <string_view>

namespace guardsim::report {

/// For an element or a quoted attribute. Bytes that are not UTF-8 become U+FFFD.
std::string html_text(std::string_view text);

/// A gnuplot string on one line, with its quotes.
std::string gnuplot_text(std::string_view text);

std::size_t character_count(std::string_view text);

/// At most `most` characters, of which the last is an ellipsis if any were cut.
std::string shortened(std::string_view text, std::size_t most);

/// Roughly, in pixels of Arial at 12 px.
double text_width(std::string_view text);

/// Shortened to this width.
std::string fitted(std::string_view text, double width);

/// The <svg> element alone, with `prefix` before each id and without gnuplot's tooltips and empty groups.
std::string tidy_svg(std::string_view svg, std::string_view prefix);

}  // namespace guardsim::report
