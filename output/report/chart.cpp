#include "output/report/chart.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace guardsim::report {
namespace {

std::vector<double> values_along(const Panel& panel, bool along_x) {
    using enum Layer::Kind;
    std::vector<double> values;
    for (const Layer& layer : panel.layers) {
        const bool spans_x = layer.kind == x_band || layer.kind == x_ranges || layer.kind == bars;
        for (const Datum& datum : layer.data) {
            values.push_back(along_x ? datum.x : datum.y);
            if (spans_x == along_x) values.insert(values.end(), {datum.low, datum.high});
        }
    }
    for (const Rule& rule : along_x ? panel.x_rules : panel.y_rules) values.push_back(rule.at);
    return values;
}

Scale settled(Scale scale, std::vector<double> values) {
    if (!scale.words.empty()) {
        scale.low = -0.5;
        scale.high = static_cast<double>(scale.words.size()) - 0.5;
        return scale;
    }
    const auto forth = [&](double value) { return scale.logarithmic ? std::log(value) : value; };
    const auto back = [&](double value) { return scale.logarithmic ? std::exp(value) : value; };
    std::ranges::transform(values, values.begin(), forth);
    std::erase_if(values, [](double value) { return !(std::abs(value) < 1e100); });
    if (values.empty()) values.push_back(0);
    double low = std::isnan(scale.low) ? std::ranges::min(values) : forth(scale.low);
    double high = std::isnan(scale.high) ? std::ranges::max(values) : forth(scale.high);
    if (!(high - low > 1e-9 * std::abs(low) + 1e-100)) {
        const double room = low != 0 ? std::abs(low) / 10 : scale.percent ? 0.01 : 1;
        high = low + room;
        if (std::isnan(scale.low)) low -= room;
    }
    // The margin keeps markers and flat lines off the frame.
    const double margin = 0.03 * (high - low);
    scale.low = back(low - margin);
    scale.high = back(high + margin);
    return scale;
}

std::vector<double> linear_ticks(const Scale& scale, double most) {
    const double least_step = std::max((scale.high - scale.low) / most, scale.whole ? 1.0 : 0.0);
    const double unit = std::pow(10, std::floor(std::log10(least_step)));
    double step = 10 * unit;
    for (const double factor : {5, 2, 1}) {
        if (factor * unit >= least_step) step = factor * unit;
    }
    std::vector<double> values;
    for (auto i = std::llround(std::ceil(scale.low / step)); static_cast<double>(i) * step <= scale.high; ++i)
        values.push_back(static_cast<double>(i) * step);
    return values;
}

std::vector<double> logarithmic_ticks(const Scale& scale, double most) {
    const double decades = std::log10(scale.high) - std::log10(scale.low);
    if (decades < 0.8) return linear_ticks(scale, most * 0.7);
    const int stride = static_cast<int>(std::ceil(decades / most));
    const std::vector<double> factors = 3 * decades <= most   ? std::vector<double>{1, 2, 5}
                                        : 2 * decades <= most ? std::vector<double>{1, 3}
                                                              : std::vector<double>{1};
    std::vector<double> values;
    for (auto power = std::lround(std::floor(std::log10(scale.low))); std::pow(10, power) <= scale.high;
         power += stride) {
        for (const double factor : factors) {
            const double value = factor * std::pow(10, power);
            if (value >= scale.low && value <= scale.high) values.push_back(value);
        }
    }
    return values;
}

}  // namespace

Pen Pen::nth(std::size_t index) {
    using enum Marker;
    constexpr std::array colours{colour::blue,   colour::vermilion, colour::green, colour::purple,
                                 colour::orange, colour::black,     colour::sky};
    constexpr std::array markers{circle,      square,      triangle,      diamond,     wedge,
                                 open_circle, open_square, open_triangle, open_diamond};
    return {colours[index % colours.size()], static_cast<Dash>(index % static_cast<std::size_t>(Dash::none)),
            markers[index % markers.size()]};
}

Scale settled_x(const Panel& panel) { return settled(panel.x, values_along(panel, true)); }
Scale settled_y(const Panel& panel) { return settled(panel.y, values_along(panel, false)); }

std::vector<Tick> ticks(const Scale& scale, double most) {
    std::vector<Tick> list;
    list.reserve(scale.words.size());
    for (const std::string& word : scale.words) list.push_back({static_cast<double>(list.size()), word});
    if (!list.empty()) return list;
    for (const double at : scale.logarithmic ? logarithmic_ticks(scale, most) : linear_ticks(scale, most)) {
        if (scale.percent && (at < 0 || at > 1 + 1e-9)) continue;
        list.push_back({at, scale.percent ? fmt::format("{:.10g}%", 100 * at) : fmt::format("{:.10g}", at)});
    }
    return list;
}

}  // namespace guardsim::report
