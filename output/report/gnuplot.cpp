#include "output/report/gnuplot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "output/process.hpp"
#include "output/report/markup.hpp"
#include "sim/input_error.hpp"

namespace guardsim::report {
namespace {

// Lengths are in CSS pixels, down from the top left corner. The width is that of the text on A4.
constexpr double chart_width = 680;

constexpr double line_height = 18;
constexpr double row_height = 20;
constexpr double left_of_panel = 62, below_panel = 50, right_of_panel = 14;
constexpr double legend_sample = 44;

struct Box {
    double left, top, width, height;
};

double widest(const std::vector<std::string>& texts) {
    double width = 0;
    for (const std::string& text : texts) width = std::max(width, text_width(text));
    return width;
}

std::string stroke(const Pen& pen) {
    constexpr std::array patterns{"solid", "(5,3)", "(1.5,2.5)", "(7,2.5,1.5,2.5)", "(10,3)", "solid"};
    return fmt::format("lc rgb '{}' lw {} dt {}", pen.colour, pen.width,
                       patterns[static_cast<std::size_t>(pen.dash)]);
}

std::string marker(const Pen& pen) {
    return fmt::format("lc rgb '{}' lw 1.2 pt {} ps 0.72", pen.colour, static_cast<int>(pen.marker));
}

std::string plot_style(const Layer& layer) {
    const std::string fill = fmt::format("noborder lc rgb '{}'", layer.pen.colour);
    switch (layer.kind) {
        case Layer::Kind::markers: return "points " + marker(layer.pen);
        case Layer::Kind::y_band:
        case Layer::Kind::x_band: return "filledcurves closed fs transparent solid 0.17 " + fill;
        case Layer::Kind::bars: return "filledcurves closed fs solid 1 " + fill;
        default: return "lines " + stroke(layer.pen);
    }
}

/// Every layer becomes x y pairs, with a blank line between its separate strokes or outlines.
std::string data_rows(const Layer& layer, const Scale& x, const Scale& y) {
    using enum Layer::Kind;
    std::string rows;
    std::string way_back;
    const auto pair = [](double a, double b) { return fmt::format("{:.12g} {:.12g}\n", a, b); };
    const auto inside = [&](double a, double b) {
        return pair(std::clamp(a, x.low, x.high), std::clamp(b, y.low, y.high));
    };
    const auto end_stroke = [&] {
        if (!rows.empty() && !rows.ends_with("\n\n")) rows += std::exchange(way_back, {}) + "\n";
    };
    for (const Datum& d : layer.data) {
        if (layer.kind == line || layer.kind == markers) {
            const bool drawable =
                std::isfinite(d.x + d.y) && (d.x > 0 || !x.logarithmic) && (d.y > 0 || !y.logarithmic);
            drawable ? void(rows += pair(d.x, d.y)) : end_stroke();
            continue;
        }
        const bool upright = layer.kind == y_band || layer.kind == y_ranges;
        if (std::isnan(d.low) || std::isnan(d.high) || std::isnan(upright ? d.x : d.y)) {
            end_stroke();
            continue;
        }
        const std::string low = upright ? inside(d.x, d.low) : inside(d.low, d.y);
        const std::string high = upright ? inside(d.x, d.high) : inside(d.high, d.y);
        if (layer.kind == y_band || layer.kind == x_band) {
            rows += low;
            way_back.insert(0, high);
            continue;
        }
        constexpr double half = 0.32;  // of a bar, in rows
        rows += layer.kind != bars ? low + high
                                   : inside(d.low, d.y - half) + inside(d.high, d.y - half) +
                                         inside(d.high, d.y + half) + inside(d.low, d.y + half);
        end_stroke();
    }
    end_stroke();
    return rows;
}

class Script {
public:
    explicit Script(const Chart& chart) : chart_(chart) {
        const bool has_rows = !chart.rows.empty();
        for (const Panel& panel : chart.panels) {
            above_ = std::max(above_, !panel.subtitle.empty() ? 42.0 : !panel.title.empty() ? 26.0 : 10.0);
        }
        if (!chart.row_notes.empty()) above_ = 26;
        columns_ = has_rows ? chart.panels.size() : std::min(chart.columns, chart.panels.size());
        panel_height_ =
            has_rows ? row_height * static_cast<double>(chart.rows.size()) + 8 : chart.panel_height;
        const std::size_t tiers = (chart.panels.size() + columns_ - 1) / columns_;
        legend_top_ = static_cast<double>(tiers) * (above_ + panel_height_ + below_panel);
        height_ = legend_top_ + place_legend() + 4;
    }

    std::string text(Medium medium) {
        text_ = "set encoding utf8\n";
        if (medium == Medium::svg) {
            add("set terminal svg size {},{} dynamic font 'Arial,12'", chart_width, height_);
        } else {
            add("set terminal pdfcairo size {}in,{}in font 'Arial,12' linewidth 1.2 pointscale 0.85",
                chart_width / 96, height_ / 96);
        }
        text_.back() = ' ';
        add("dashlength 1.4 noenhanced background '#ffffff'\nset multiplot\nunset key\nset clip two");
        add("set border 3 back lc rgb '#777777' lw 0.8");
        add("set style line 9 lc rgb '#E6E6E6' lw 0.8 dt solid");
        add_legend();
        add_row_labels();
        for (std::size_t i = 0; i < chart_.panels.size(); ++i) add_panel(chart_.panels[i], box_of(i));
        add("unset multiplot");
        return text_;
    }

private:
    template <class... Values>
    void add(fmt::format_string<Values...> format, Values&&... values) {
        text_ += fmt::format(format, std::forward<Values>(values)...) + '\n';
    }

    std::string at(double x, double y) const {
        return fmt::format("screen {:.5f},{:.5f}", x / chart_width, 1 - y / height_);
    }

    void label(std::string_view text, double x, double y, std::string_view how,
               std::string_view ink = colour::black) {
        if (!text.empty()) add("set label {} at {} {} tc rgb '{}'", gnuplot_text(text), at(x, y), how, ink);
    }

    /// Gives the legend's height.
    double place_legend() {
        const double room = chart_width - left_of_panel;
        double column = 1;
        double in_one_line = 0;
        for (const LegendEntry& entry : chart_.legend) {
            column = std::max(column, legend_sample + text_width(entry.text) + 12);
            in_one_line += legend_sample + text_width(entry.text) + 12;
        }
        const auto across = static_cast<std::size_t>(std::max(room / column, 1.0));
        const std::size_t lines = in_one_line <= room ? 1 : (chart_.legend.size() + across - 1) / across;
        double left = left_of_panel;
        for (std::size_t i = 0; i < chart_.legend.size(); ++i) {
            legend_places_.emplace_back(left,
                                        legend_top_ + line_height * (static_cast<double>(i % lines) + 0.5));
            if (lines == 1) left += legend_sample + text_width(chart_.legend[i].text) + 12;
            if (lines > 1 && i % lines == lines - 1) left += room / static_cast<double>(across);
        }
        return chart_.legend.empty() ? 0 : line_height * static_cast<double>(lines);
    }

    void add_legend() {
        for (std::size_t i = 0; i < chart_.legend.size(); ++i) {
            const auto& [text, pen] = chart_.legend[i];
            const auto [x, y] = legend_places_[i];
            if (pen.dash != Dash::none)
                add("set arrow from {} to {} nohead {}", at(x, y), at(x + 38, y), stroke(pen));
            if (pen.marker != Marker::none)
                add("set label '' at {} point {} front", at(x + 19, y), marker(pen));
            label(text, x + legend_sample, y, "left");
        }
    }

    Box box_of(std::size_t index) const {
        const double labels = chart_.rows.empty() ? 0 : widest(chart_.rows) * 11 / 12;
        const double notes = chart_.row_notes.empty() ? 0 : text_width(chart_.notes_heading) + 4;
        const double cell = (chart_width - labels - notes) / static_cast<double>(columns_);
        const double gap = chart_.rows.empty() ? left_of_panel : 12;
        const std::size_t tier = index / columns_;
        return {labels + cell * static_cast<double>(index % columns_) + gap,
                static_cast<double>(tier) * (above_ + panel_height_ + below_panel) + above_,
                cell - gap - right_of_panel, panel_height_};
    }

    void add_row_labels() {
        const Box box = box_of(0);
        for (std::size_t row = 0; row < chart_.rows.size(); ++row) {
            const double y = box.top + 4 + row_height * (static_cast<double>(row) + 0.5);
            label(chart_.rows[row], box.left - 8, y, "right font ',11'");
            if (row < chart_.row_notes.size())
                label(chart_.row_notes[row], chart_width - 2, y, "right font ',11'");
        }
        label(chart_.notes_heading, chart_width - 2, box.top - 12, "right");
    }

    void add_scale(char axis, const Scale& scale, double most_ticks) {
        std::string list;
        for (const auto& [position, text] : ticks(scale, most_ticks)) {
            std::string format;  // a tick's text is read as one
            for (const char c : text) format += c == '%' ? "%%" : std::string(1, c);
            list += fmt::format("{}{} {:.12g}", list.empty() ? "" : ", ", gnuplot_text(format), position);
        }
        add("unset logscale {0}\nset {0}range [{1:.12g}:{2:.12g}]", axis, scale.low, scale.high);
        if (scale.logarithmic) add("set logscale {}", axis);
        add("set {}tics out nomirror scale 0.5,0 font ',11' tc rgb '#444444' offset {} ({})", axis,
            axis == 'x' ? "0,0.25" : "0.4,0", list);
    }

    void add_rule(const Rule& rule, const Scale& scale, bool upright) {
        if (std::isnan(rule.at) || rule.at < scale.low || rule.at > scale.high) return;
        if (upright) {
            add("set arrow from first {0}, graph 0 to first {0}, graph 1 nohead {1}", rule.at,
                stroke(rule.pen));
        } else {
            add("set arrow from graph 0, first {0} to graph 1, first {0} nohead {1}", rule.at,
                stroke(rule.pen));
        }
    }

    void add_panel(const Panel& panel, const Box& box) {
        const double bottom = box.top + box.height;
        add("set lmargin at screen {}\nset rmargin at screen {}", box.left / chart_width,
            (box.left + box.width) / chart_width);
        add("set tmargin at screen {}\nset bmargin at screen {}", 1 - box.top / height_,
            1 - bottom / height_);
        const Scale x = settled_x(panel);
        Scale y = settled_y(panel);
        add_scale('x', x, std::max(box.width / 44, 4.0));
        if (chart_.rows.empty()) {
            add_scale('y', y, box.height / 26);
            add("set grid xtics ytics back ls 9");
        } else {
            y.low = -0.7;
            y.high = static_cast<double>(chart_.rows.size()) - 0.3;
            add("set yrange [{}:{}]\nunset ytics\nset border 1\nset grid xtics back ls 9", y.high, y.low);
        }
        const double room = box.width + right_of_panel;
        label(fitted(panel.title, room), box.left, box.top - above_ + 14, "left");
        label(fitted(panel.subtitle, room), box.left, box.top - 12, "left font ',11'", "#555555");
        label(fitted(x.label, room + right_of_panel), box.left + box.width / 2, bottom + 34, "center",
              "#444444");
        label(y.label, box.left - 50, box.top + box.height / 2, "center rotate by 90", "#444444");
        for (const Rule& rule : panel.x_rules) add_rule(rule, x, true);
        for (const Rule& rule : panel.y_rules) add_rule(rule, y, false);

        std::string plots = "NaN";  // so that a panel without data still has its frame
        for (std::size_t i = 0; i < panel.layers.size(); ++i) {
            const std::string rows = data_rows(panel.layers[i], x, y);
            if (rows.empty()) continue;
            add("$layer{} << END\n{}END", i, rows);
            plots += fmt::format(", $layer{} using 1:2 with {}", i, plot_style(panel.layers[i]));
        }
        add("plot {}\nunset label\nunset arrow", plots);
    }

    const Chart& chart_;
    std::size_t columns_ = 1;
    double above_ = 0;
    double panel_height_ = 0;
    double legend_top_ = 0;
    double height_ = 0;
    std::vector<std::pair<double, double>> legend_places_;
    std::string text_;
};

}  // namespace

std::string draw(const Chart& chart, Medium medium) {
    // gnuplot sets the terminal that GNUTERM names before it reads the script, and fails if it lacks that
    // one.
    auto result = run_process({"gnuplot", "--default-settings"}, Script(chart).text(medium), {"GNUTERM="});
    if (!result) {
        throw InputError(
            "a report's figures are drawn by gnuplot, which was not found; on Debian or Ubuntu, install "
            "the package gnuplot-nox");
    }
    if (!result->succeeded ||
        result->output.find(medium == Medium::svg ? "</svg>" : "%%EOF") == std::string::npos)
        throw std::runtime_error(fmt::format("gnuplot could not draw {}: {}", chart.name, result->errors));
    return std::move(result->output);
}

}  // namespace guardsim::report
