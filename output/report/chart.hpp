// What a figure shows. gnuplot draws it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "sim/statistics.hpp"

namespace guardsim::report {

/// Okabe and Ito's colours, which colour-blind readers can tell apart, and two greys.
namespace colour {
constexpr std::string_view blue = "#0072B2", vermilion = "#D55E00", green = "#009E73", purple = "#CC79A7",
                           orange = "#E69F00", black = "#222222", sky = "#56B4E9", grey = "#777777",
                           pale = "#C4C4C4";
}  // namespace colour

enum class Dash { solid, dashed, dotted, dash_dot, long_dashed, none };

/// Numbered as gnuplot's point types.
enum class Marker {
    none = 0,
    cross = 2,
    open_square = 4,
    square = 5,
    open_circle = 6,
    circle = 7,
    open_triangle = 8,
    triangle = 9,
    wedge = 11,
    open_diamond = 12,
    diamond = 13
};

struct Pen {
    std::string_view colour = colour::black;
    Dash dash = Dash::solid;
    Marker marker = Marker::none;
    double width = 1.6;

    /// No two of the first 45 have the same dash and marker.
    static Pen nth(std::size_t index);
};

/// One with a NaN leaves a gap.
struct Datum {
    double x = no_value;
    double y = no_value;
    double low = no_value;
    double high = no_value;
};

struct Layer {
    enum class Kind {
        line,
        markers,
        y_band,    // from low to high at each x
        x_band,    // from low to high at each y
        y_ranges,  // the same as separate strokes
        x_ranges,
        bars,  // from low to high at each y, filled
    };
    Kind kind;
    Pen pen;
    std::vector<Datum> data;
};

struct Scale {
    std::string label{};
    bool percent = false;  // of values in 0..1
    bool logarithmic = false;
    double low = no_value;  // an end without a value follows the data
    double high = no_value;
    bool whole = false;                // ticks at whole numbers only
    std::vector<std::string> words{};  // stand at 0, 1, 2, ...

    static Scale share(std::string label) { return {std::move(label), true, false, 0, 1}; }
};

/// A line right across a panel.
struct Rule {
    double at;
    Pen pen;
};

struct Panel {
    std::string title{};
    Scale x{};
    Scale y{};
    std::vector<Layer> layers{};
    std::vector<Rule> x_rules{};
    std::vector<Rule> y_rules{};
    std::string subtitle{};
};

struct LegendEntry {
    std::string text;
    Pen pen;
};

struct Chart {
    std::string name;  // of its files
    std::vector<Panel> panels{};
    std::vector<LegendEntry> legend{};
    std::size_t columns = 2;
    double panel_height = 190;  // px, of a chart 680 px wide

    /// With rows the panels stand side by side, and y counts the rows down from 0.
    std::vector<std::string> rows{};
    std::string notes_heading{};
    std::vector<std::string> row_notes{};
};

/// The scale with both ends given: far enough apart, and around the panel's data where they were open.
Scale settled_x(const Panel& panel);
Scale settled_y(const Panel& panel);

struct Tick {
    double at;
    std::string text;
};

/// At most about `most` round values of a settled scale.
std::vector<Tick> ticks(const Scale& scale, double most);

}  // namespace guardsim::report
